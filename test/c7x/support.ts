import { Counter } from '#simcore/cache/tally';
import type { Counts } from '../../server/src/analysis/counts';
import { estimateOf, sharesOf, wholeRun } from '../../server/src/analysis/estimates';
import type { Check } from '../../server/src/service/check';
import { hoversOf } from '../../server/src/service/hover/hovers';
import { checkProject, type Files, type TestOptions } from '../support/project';

/** A J721E with everything in MSMC but the sections `.l1d`, `.l2`, `.ddr` and `.high`. */
export function j721eScript(l2Length = '0x70000', rules = ''): string {
  return `-stack 0x4000
-heap 0x4000
MEMORY
{
    L2SRAM  : org = 0x64800000, len = ${l2Length}
    L1DSRAM : org = 0x64E00000, len = 0x4000
    MSMC    : org = 0x70000000, len = 0x800000
    DDR     : org = 0x80000000, len = 0x10000000
    UPPER   : org = 0x100000000, len = 0x10000000
}
SECTIONS
{
    ${['text', 'const', 'cinit', 'stack', 'sysmem', 'bss', 'data'].map((name) => `.${name} > MSMC`).join('\n    ')}
    .l1d > L1DSRAM
    .l2 > L2SRAM
    .ddr > DDR
    .high > UPPER
    ${rules}
}
`;
}

/** Declares an array in a section, on a line boundary. */
export function placed(section: string, declaration: string, align = 128): string {
  const name = /(\w+)\s*(\[|$)/.exec(declaration)?.[1];
  return `#pragma DATA_SECTION(${name}, "${section}")\n#pragma DATA_ALIGN(${name}, ${align})\n${declaration};\n`;
}

export function filesOf(source: string | Files): Files {
  const given = typeof source === 'string' ? { 'main.c': `#include <c7x.h>\n${source}` } : source;
  return { 'link.cmd': j721eScript(), ...given };
}

/** Every access is made, in source order unless the options say otherwise. */
export function checkC7x(source: string | Files, options: TestOptions = {}): Promise<Check> {
  const settings = { target: 'j721e', ...options.settings };
  return checkProject(filesOf(source), { schedule: 'source', exact: true, ...options, settings });
}

type Named = Record<keyof typeof Counter, number>;

function named(counts: Counts): Named {
  const names = Object.keys(Counter).filter((key): key is keyof typeof Counter =>
    Number.isNaN(Number(key)),
  );
  return Object.fromEntries(names.map((name) => [name, counts[Counter[name]]])) as Named;
}

/** The counters of `main`. */
export function totals({ analysis }: Check): Named {
  const runs = analysis.runs.filter(({ entry }) => entry.kind === 'main');
  return named(estimateOf(analysis, runs.map(wholeRun)).first);
}

/** The estimate of the loop whose header holds this text. */
export function loopOf(
  check: Check,
  text: string,
): Named & { confidence: string; assumptions: string[] } {
  const { analysis } = check;
  const loop = analysis.loops.find(({ site: { span } }) =>
    analysis.sources.read(span.file)?.text.slice(span.start, span.end).includes(text),
  );
  if (!loop) throw new Error(`No loop with "${text}" has an estimate.`);
  const { first, confidence, assumptions } = estimateOf(analysis, sharesOf(analysis.runs, loop));
  return { ...named(first), confidence, assumptions };
}

/** The narrowest hover on the first place where this text stands, without Markdown's escapes. */
export function hoverOn({ analysis }: Check, text: string): string {
  const [file] = analysis.project.sourceFiles;
  const at = analysis.sources.read(file)?.text.indexOf(text) ?? -1;
  const covering = hoversOf(analysis, file).filter(({ span }) => span.start <= at && at < span.end);
  const [hover] = covering.sort((a, b) => a.span.end - a.span.start - (b.span.end - b.span.start));
  if (!hover) throw new Error(`There is no hover on "${text}".`);
  return hover.markdown.replaceAll('\\', '');
}

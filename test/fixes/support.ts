import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { RuleId } from '../../server/src/rules/finding';
import type { Check } from '../../server/src/service/check';
import { afterEdits, checkProject, type Files, type TestOptions } from '../support/project';

export const HAS_GCC = spawnSync('gcc', ['--version']).status === 0;

/** What a program prints when gcc builds it as C89, the default of TI's older compilers. */
export function outputOnHost(files: Files): string {
  const folder = mkdtempSync(join(tmpdir(), 'stallscope-fix-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    const sources = Object.keys(files).filter((name) => name.endsWith('.c'));
    const options = ['-std=c89', '-pedantic-errors', '-fwrapv', '-Drestrict=__restrict'];
    execFileSync('gcc', [...options, ...sources, '-o', 'program'], { cwd: folder, stdio: 'pipe' });
    return execFileSync(join(folder, 'program'), { encoding: 'utf8' });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export interface Outcome {
  before: Check;
  after: Check;
  files: Files;
  titles: string[];
}

/** Does what `stallscope fix` does, and checks the result from scratch. */
export async function optimised(
  files: Files,
  options: TestOptions = {},
  rules?: RuleId[],
): Promise<Outcome> {
  const before = await checkProject(files, options);
  const { edits, steps } = before.optimise(rules);
  const fixed = afterEdits(files, edits);
  const titles = steps.map(({ title }) => title);
  return { before, after: await checkProject(fixed, options), files: fixed, titles };
}

/** Applies the quick fix whose title matches. Absent where none is offered. */
export async function withFix(
  files: Files,
  title: RegExp,
  options: TestOptions = {},
): Promise<Outcome | undefined> {
  const before = await checkProject(files, options);
  const fix = before.findings.flatMap(before.fixes).find((each) => title.test(each.title));
  if (!fix) return undefined;
  const fixed = afterEdits(files, fix.edits);
  return { before, after: await checkProject(fixed, options), files: fixed, titles: [fix.title] };
}

/** A linker file with everything in the first range but the sections of `rules`. */
export function script(ranges: Record<string, [number, number]>, rules = ''): string {
  const [first] = Object.keys(ranges);
  const memory = Object.entries(ranges).map(
    ([name, [origin, length]]) =>
      `    ${name} : origin = 0x${origin.toString(16)}, length = 0x${length.toString(16)}`,
  );
  const usual =
    '.text .const .switch .cinit .cio .stack .sysmem .far .fardata .bss .neardata .rodata'.split(
      ' ',
    );
  const placed = usual
    .filter((name) => !rules.includes(`${name} `))
    .map((name) => `    ${name} > ${first}`);
  return [
    '-stack 0xE000',
    '-heap 0xE000',
    'MEMORY',
    '{',
    ...memory,
    '}',
    'SECTIONS',
    '{',
    ...placed,
    rules,
    '}',
    '',
  ].join('\n');
}

export const C6678 = {
  L2SRAM: [0x800000, 0x70000],
  MSMCSRAM: [0x0c000000, 0x400000],
  DDR3: [0x80000000, 0x20000000],
} satisfies Record<string, [number, number]>;

/** A function of about `statements` × 12 bytes that maps one integer to another. */
export function longFunction(name: string, statements: number): string {
  const steps = Array.from(
    { length: statements },
    (_, step) => `    v = (v ^ ${step + 3}u) * 5u + (v >> 3);`,
  );
  return `unsigned ${name}(unsigned v)\n{\n${steps.join('\n')}\n    return v;\n}\n`;
}

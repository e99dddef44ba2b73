import type { AnalysisOptions } from '../../server/src/analysis/options';
import { discoverProject } from '../../server/src/project/discover';
import { editedFiles } from '../../server/src/project/edits';
import type { Settings } from '../../server/src/project/settings';
import type { TextEdit } from '../../server/src/project/source';
import { MEMORY_ROOT, memoryWorkspace } from '../../server/src/project/workspace';
import { Checker, type Check } from '../../server/src/service/check';

export type Files = Record<string, string>;

export interface TestOptions extends AnalysisOptions {
  settings?: Settings;
}

/** A C6678 with everything in L2 SRAM but the sections `.ddr`, `.msmc` and those of `rules`. */
export function c6678Script(rules = ''): string {
  return `-stack 0x1000
-heap 0x1000
MEMORY
{
    L2SRAM   : origin = 0x00800000, length = 0x00070000
    MSMCSRAM : origin = 0x0C000000, length = 0x00400000
    DDR3     : origin = 0x80000000, length = 0x20000000
}
SECTIONS
{
    .text > L2SRAM
    .const > L2SRAM
    .switch > L2SRAM
    .cinit > L2SRAM
    .cio > L2SRAM
    .stack > L2SRAM
    .sysmem > L2SRAM
    .far > L2SRAM
    .fardata > L2SRAM
    GROUP { .neardata .rodata .bss } > L2SRAM
    .msmc > MSMCSRAM
    .ddr > DDR3
    ${rules}
}
`;
}

/** Adds `c6678Script` and that target, unless the files hold a .cmd of their own. */
export function checkProject(files: Files, options: TestOptions = {}): Promise<Check> {
  const hasScript = Object.keys(files).some((name) => name.endsWith('.cmd'));
  const workspace = memoryWorkspace(hasScript ? files : { ...files, 'link.cmd': c6678Script() });
  const settings = hasScript ? options.settings : { target: 'c6678', ...options.settings };
  return new Checker().check(discoverProject(workspace, MEMORY_ROOT, settings), workspace, options);
}

export function checkSource(source: string, options?: TestOptions): Promise<Check> {
  return checkProject({ 'main.c': source }, options);
}

/** Each finding as "severity rule". */
export function verdicts({ findings }: Check): string[] {
  return findings.map(({ severity, rule }) => `${severity} ${rule}`);
}

export function afterEdits(files: Files, edits: readonly TextEdit[]): Files {
  const edited = editedFiles(memoryWorkspace(files), edits).map(({ after }) => [
    after.path.slice(MEMORY_ROOT.length + 1),
    after.text,
  ]);
  return { ...files, ...Object.fromEntries(edited) };
}

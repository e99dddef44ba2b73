import type { Settings } from '../../server/src/project/settings';
import type { Check } from '../../server/src/service/check';
import { checkProject, type Files } from '../support/project';

const RULES =
  /^(missing-|shared-cache|cache-op|dma-local|stale-code|false-sharing|section-in-cache)/;

const MEMORIES = {
  c6713: { L2: [0, 0x30000], EXT: [0x80000000, 0x1000000] },
  dm642: { L2: [0, 0x30000], EXT: [0x80000000, 0x1000000] },
  c6455: { L2: [0x00800000, 0x30000], EXT: [0xe0000000, 0x1000000] },
  dm6437: { L2: [0x10800000, 0x10000], EXT: [0x80000000, 0x1000000] },
  c6748: { L2: [0x11800000, 0x30000], EXT: [0xc0000000, 0x1000000] },
  c6678: { L2: [0x00800000, 0x70000], EXT: [0x80000000, 0x1000000], MSMC: [0x0c000000, 0x400000] },
};

export type Target = keyof typeof MEMORIES;

export interface Board {
  target: Target;
  /** With a size of L2 cache, external memory is cacheable too; without, the program sets both up. */
  l2?: number;
  settings?: Settings;
  files?: Files;
  /** More lines for SECTIONS. */
  rules?: string;
  heap?: 'L2' | 'EXT';
}

/** Everything lies in L2 SRAM but the sections `.ext` and `.msmc`. */
export function filesFor(source: string, { target, files, rules = '', heap = 'L2' }: Board): Files {
  const ranges = Object.entries(MEMORIES[target]).map(
    ([name, [origin, length]]) => `${name}: o = ${origin}, l = ${length}`,
  );
  const local =
    '.text .const .switch .cinit .cio .stack .far .fardata .neardata .rodata .bss .l2'.split(' ');
  const script = `-stack 0x1000 ${heap === 'EXT' ? '-heap 0x10000' : ''}
    MEMORY { ${ranges.join('\n')} }
    SECTIONS { ${local.map((name) => `${name} > L2`).join('\n')}
      .sysmem > ${heap} .ext > EXT ${target === 'c6678' ? '.msmc > MSMC' : ''}
      ${rules} }`;
  return { 'main.c': source, 'link.cmd': script, ...files };
}

export function checkFiles(files: Files, { target, l2, settings }: Board): Promise<Check> {
  const [origin, length] = MEMORIES[target].EXT;
  const stated = l2 === undefined ? {} : { cache: { l2 }, cacheable: [{ origin, length }] };
  return checkProject(files, { settings: { target, ...stated, ...settings } });
}

export function check(source: string, board: Board): Promise<Check> {
  return checkFiles(filesFor(source, board), board);
}

export function coherenceOf({ findings }: Check): Check['findings'] {
  return findings.filter(({ rule }) => RULES.test(rule) || rule === 'analysis-incomplete');
}

export async function verdictsOn(source: string, board: Board): Promise<string[]> {
  return coherenceOf(await check(source, board)).map(({ severity, rule }) => `${severity} ${rule}`);
}

/** Declares line-aligned arrays of 256 words in a section. */
export function arrays(section: string, ...names: string[]): string {
  return names
    .map(
      (name) =>
        `#pragma DATA_SECTION(${name}, "${section}")\n#pragma DATA_ALIGN(${name}, 128)\nint ${name}[256];\n`,
    )
    .join('');
}

export const fill = (name: string): string => `for (i = 0; i < 256; i++) ${name}[i] = i;\n`;
export const bump = (name: string): string => `for (i = 0; i < 256; i++) ${name}[i] += i;\n`;
export const use = (name: string): string => `for (i = 0; i < 256; i++) sum += ${name}[i];\n`;
export const copy = (from: string, to: string): string =>
  `DAT_wait(DAT_copy(${from}, ${to}, 1024));\n`;

/** A program with the external array `x` and the on-chip array `near`. */
export function program(body: string, declarations = ''): string {
  return `${arrays('.ext', 'x')}${arrays('.l2', 'near')}int sum;\n${declarations}\nint main(void)\n{\nint i;\n${body}return sum;\n}\n`;
}

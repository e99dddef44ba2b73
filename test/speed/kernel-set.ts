import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER = fileURLToPath(new URL('./kernels', import.meta.url));

export const L2_BYTES = 256 * 1024;

const L2_ORIGINS = { c6678: '0x00800000', j721e: '0x64800000' };
export type KernelTarget = keyof typeof L2_ORIGINS;

const SETTINGS = {
  cache: { l1d: 32768, l1p: 32768, l2: L2_BYTES },
  cacheable: [{ origin: '0x80000000', length: '0x20000000' }],
};

const linkerFile = (target: KernelTarget): string => `-stack 0x1000
MEMORY
{
    L2SRAM : origin = ${L2_ORIGINS[target]}, length = 0x00040000
    DDR3   : origin = 0x80000000, length = 0x20000000
}
SECTIONS
{
    .text > L2SRAM
    .const > L2SRAM
    .cinit > L2SRAM
    .stack > L2SRAM
    .far > L2SRAM
    .fardata > L2SRAM
    .data > L2SRAM
    GROUP { .neardata .rodata .bss } > L2SRAM
    .ddr > DDR3
}
`;

export interface Kernel {
  name: string;
  /** As its first comment says: "regular", "irregular" or "irregular in DDR". */
  group: string;
  /** A project, by file name. */
  files: Record<string, string>;
  /** The same program for the host's compiler. */
  hostSource: string;
}

/** `shrink` divides each kernel's work. */
export function kernels(shrink: number, target: KernelTarget = 'c6678'): Kernel[] {
  return readdirSync(FOLDER).map((file) => {
    const text = readFileSync(join(FOLDER, file), 'utf8');
    const source = (ddr: string): string => `#define SHRINK ${shrink}\n#define DDR ${ddr}\n${text}`;
    return {
      name: file.replace(/\.c$/, ''),
      group: text.slice('/* '.length, text.indexOf(':')),
      files: {
        'main.c': source('__attribute__((section(".ddr")))'),
        'link.cmd': linkerFile(target),
        'stallscope.json': JSON.stringify({ target, ...SETTINGS }),
      },
      hostSource: source(''),
    };
  });
}

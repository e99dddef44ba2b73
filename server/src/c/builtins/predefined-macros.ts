import type { CompilerTarget, CoreFamily } from '../options';

const C64X_PLUS = ['_TMS320C6400', '_TMS320C6400_PLUS'];
const C67X_PLUS = ['_TMS320C6700', '_TMS320C6700_PLUS'];
const C674X = [...C64X_PLUS, ...C67X_PLUS, '_TMS320C6740'];

/** A core defines the names of all the instruction sets that it includes (SPRU187, SPRUI04). */
const CORE_NAMES: Record<CoreFamily, string[]> = {
  c62x: ['_TMS320C6200'],
  c67x: ['_TMS320C6700'],
  'c67x+': C67X_PLUS,
  c64x: ['_TMS320C6400'],
  'c64x+': C64X_PLUS,
  c674x: C674X,
  c66x: [...C674X, '_TMS320C6600'],
  c7x: ['__C7000__'],
};

export function predefinedMacros(target: CompilerTarget, cpp: boolean): Record<string, string> {
  const { core, abi, bigEndian } = target;
  const flags = [
    ...CORE_NAMES[core],
    ...(core === 'c7x' ? [] : ['_TMS320C6X', '__TMS320C6X__']),
    ...(bigEndian ? ['_BIG_ENDIAN', '__big_endian__'] : ['_LITTLE_ENDIAN', '__little_endian__']),
    ...(abi === 'eabi' ? ['__TI_EABI__', '__TI_ELFABI__', '__ELF__'] : ['__TI_40BIT_LONG__']),
    ...(abi === 'eabi' && core !== 'c7x' ? ['__TI_32BIT_LONG__'] : []),
    '__STDC__',
    '__STDC_HOSTED__',
  ];
  return {
    ...Object.fromEntries(flags.map((name) => [name, '1'])),
    ...(cpp ? { __cplusplus: '201402L' } : { __STDC_VERSION__: '199901L' }),
    ...(core === 'c7x' ? siliconMacros(target.silicon ?? '7100') : {}),
    __TI_COMPILER_VERSION__: String(versionNumber(target)),
    '__builtin_offsetof(type,member)': '((size_t)&((type *)0)->member)',
    '__builtin_expect(value,expected)': '(value)',
  };
}

/** The C71x has vectors of 64 bytes, and the C75x of 32 (SPRUIG8). */
function siliconMacros(silicon: string): Record<string, string> {
  const bytes = silicon.startsWith('71') ? 64 : 32;
  return {
    [`__C${silicon}__`]: '1',
    __C7X_VEC_SIZE_BYTES__: String(bytes),
    __C7X_VEC_SIZE_BITS__: String(8 * bytes),
  };
}

/** 7.4.4 is 7004004. Unless stated, the last release for the ABI is assumed. */
function versionNumber({ compilerVersion, abi, core }: CompilerTarget): number {
  const usual = abi === 'coff' ? '7.4' : '8.3';
  const version = compilerVersion ?? (core === 'c7x' ? '4.1' : usual);
  const [major = 0, minor = 0, patch = 0] = (version.match(/\d+/g) ?? []).map(Number);
  return major * 1_000_000 + minor * 1_000 + patch;
}

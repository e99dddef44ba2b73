import { SourceFile } from '../../project/source';

import { C7X_HEADER } from './c7x-header';
import { C7X_SCALABLE } from './c7x-scalable';
import { CPP_LIBRARY, CPP_LIBRARY_HEADERS } from './cpp-headers';
import { CACHE_MACROS, EDMA3_MACROS, EDMA_MACROS, edmaOptionMacro } from './vendor-declarations';

const FOLDER = '/<built-in>/';

function defines(macros: Record<string, string | number>): string {
  return Object.entries(macros)
    .map(([name, body]) => `#ifndef ${name.replace(/\(.*/, '')}\n#define ${name} ${body}\n#endif\n`)
    .join('');
}

function limitsOf(bits: number): Record<string, string> {
  const suffix = bits === 64 ? 'LL' : '';
  const unsignedSuffix = bits >= 32 ? `U${suffix}` : '';
  const largest = `${2n ** BigInt(bits - 1) - 1n}${suffix}`;
  return {
    [`INT${bits}_MAX`]: largest,
    [`INT${bits}_MIN`]: `(-${largest} - 1)`,
    [`UINT${bits}_MAX`]: `${2n ** BigInt(bits) - 1n}${unsignedSuffix}`,
    [`INT${bits}_C(value)`]: suffix ? `value ## ${suffix}` : 'value',
    [`UINT${bits}_C(value)`]: unsignedSuffix ? `value ## ${unsignedSuffix}` : 'value',
  };
}

const NULL = defines({ NULL: 0 });
const STDINT =
  [8, 16, 32, 64].map((bits) => defines(limitsOf(bits))).join('') +
  defines({ SIZE_MAX: '((size_t)-1)' });

const LIMITS = defines({
  CHAR_BIT: 8,
  CHAR_MAX: 127,
  CHAR_MIN: '(-128)',
  SCHAR_MAX: 127,
  SCHAR_MIN: '(-128)',
  UCHAR_MAX: 255,
  SHRT_MAX: 32767,
  SHRT_MIN: '(-32768)',
  USHRT_MAX: 65535,
  INT_MAX: 2147483647,
  INT_MIN: '(-INT_MAX - 1)',
  UINT_MAX: '4294967295U',
  ULONG_MAX: '(~0UL)',
  LONG_MAX: '((long)(ULONG_MAX >> 1))',
  LONG_MIN: '(-LONG_MAX - 1)',
  LLONG_MAX: '9223372036854775807LL',
  LLONG_MIN: '(-LLONG_MAX - 1)',
  ULLONG_MAX: '(~0ULL)',
});

/** Of C's headers only the macros: every unit knows their types and functions, whatever it includes. */
const HEADERS: Record<string, string> = {
  'assert.h': defines({ 'assert(condition)': '((void)0)' }),
  'complex.h': defines({ complex: '_Complex' }),
  'ctype.h': '',
  'errno.h': defines({ EDOM: 33, ERANGE: 34 }),
  'float.h': defines({
    FLT_MAX: '3.402823466e+38F',
    FLT_MIN: '1.175494351e-38F',
    FLT_EPSILON: '1.192092896e-07F',
    DBL_MAX: '1.7976931348623157e+308',
    DBL_MIN: '2.2250738585072014e-308',
    DBL_EPSILON: '2.2204460492503131e-16',
  }),
  'inttypes.h': STDINT,
  'iso646.h': defines({ and: '&&', or: '||', not: '!', xor: '^', bitand: '&', bitor: '|' }),
  'limits.h': LIMITS,
  'locale.h': '',
  'math.h': defines({
    HUGE_VAL: '1e999',
    INFINITY: '1e999F',
    M_PI: Math.PI,
    M_E: Math.E,
    M_SQRT2: Math.SQRT2,
  }),
  'setjmp.h': '',
  'signal.h': '',
  'stdarg.h': defines({
    'va_start(list,last)': '((void)(list = __va_start()))',
    'va_arg(list,type)': '((type)__va_arg(list))',
    'va_copy(to,from)': '((void)(to = from))',
    'va_end(list)': '((void)0)',
  }),
  'stdbool.h': `#ifndef __cplusplus\n${defines({ bool: '_Bool', true: 1, false: 0 })}#endif\n`,
  'stddef.h': NULL + defines({ 'offsetof(type,member)': '__builtin_offsetof(type, member)' }),
  'stdint.h': STDINT,
  'stdio.h':
    NULL +
    defines({ EOF: '(-1)', BUFSIZ: 256, FILENAME_MAX: 256, SEEK_SET: 0, SEEK_CUR: 1, SEEK_END: 2 }),
  'stdlib.h': NULL + defines({ RAND_MAX: 32767, EXIT_SUCCESS: 0, EXIT_FAILURE: 1 }),
  'string.h': NULL,
  'time.h': NULL + defines({ CLOCKS_PER_SEC: 200000000 }),
  'wchar.h': NULL,
  'c6x.h': '',
  'c7x.h': C7X_HEADER,
  'c7x_scalable.h': C7X_SCALABLE,
  ...Object.fromEntries(CPP_LIBRARY_HEADERS.map((name) => [name, CPP_LIBRARY])),
};

/** The RTDX sources that projects copy place their buffer by these macros. */
const RTDX = defines({ RTDX_USE_DATA_SECTION: 1, RTDX_DATA: '__far', RTDX_CODE: '' });
const EDMA = `${defines(EDMA_MACROS)}#ifdef _TMS320C6400
${defines(edmaOptionMacro(true))}#else
${defines(edmaOptionMacro(false))}#endif
`;
const VENDOR_HEADERS: Record<string, string> = {
  'rtdx.h': RTDX,
  'rtdx_access.h': RTDX,
  'csl_edma.h': EDMA,
  'csl_edma3.h': defines(EDMA3_MACROS),
  'ti/csl/csl_edma3.h': defines(EDMA3_MACROS),
  'ti/csl/csl_edma3aux.h': defines(EDMA3_MACROS),
  'csl_cache.h': defines(CACHE_MACROS),
  'ti/csl/csl_cache.h': defines(CACHE_MACROS),
  'ti/csl/csl_cacheaux.h': defines(CACHE_MACROS),
};

const files = new Map<string, SourceFile>();

/** Stands in for the compiler's own headers. `cstdio` is `stdio.h`. */
export function standardHeader(written: string): SourceFile | undefined {
  return fileOf(HEADERS, written.toLowerCase().replace(/^c(\w+)$/, '$1.h'));
}

/** The last resort, for a header of TI's that the project does not have. */
export function vendorHeader(written: string): SourceFile | undefined {
  return fileOf(VENDOR_HEADERS, written.toLowerCase());
}

function fileOf(headers: Record<string, string>, name: string): SourceFile | undefined {
  if (!Object.hasOwn(headers, name)) return undefined;
  const file = files.get(name) ?? new SourceFile(FOLDER + name, headers[name]);
  files.set(name, file);
  return file;
}

/** The name of the vendor's header that the file at `path` stands in for, in part. */
export function vendorHeaderName(path: string): string | undefined {
  const name = path.slice(FOLDER.length);
  return isBuiltinFile(path) && Object.hasOwn(VENDOR_HEADERS, name) ? name : undefined;
}

export function isBuiltinFile(path: string): boolean {
  return path.startsWith(FOLDER);
}

import type { CompilerTarget } from '../options';
import { C7X_SYSTEM } from './c7x-system';
import { C6000_CONTROL_REGISTERS, C6000_INTRINSICS, prototypes } from './intrinsics';
import { vendorDeclarations } from './vendor-declarations';

/**
 * What every unit knows with or without its headers, as C text without directives.
 * A declaration is read when its name is first used, and any declaration of the project's hides it.
 */
export function builtinDeclarations({ core }: CompilerTarget): string {
  const pointerSized = core === 'c7x' ? 'long' : 'int';
  return [
    `typedef unsigned ${pointerSized} size_t, uintptr_t, UArg, SizeT;`,
    `typedef ${pointerSized} ptrdiff_t, intptr_t, ssize_t, IArg, Arg;`,
    `typedef unsigned ${core === 'c7x' ? 'int' : 'short'} wchar_t;`,
    ...[8, 16, 32, 64].map(sizedIntegers),
    STANDARD_TYPES,
    TI_TYPES,
    vendorDeclarations(['c62x', 'c67x'].includes(core)),
    core === 'c7x' ? C7X_SYSTEM : '',
    STANDARD_FUNCTIONS,
    mathFunctions('double', ''),
    mathFunctions('float', 'f'),
    C6000_INTRINSICS,
    C6000_CONTROL_REGISTERS,
  ].join('\n');
}

function sizedIntegers(bits: number): string {
  const base = { 8: 'char', 16: 'short', 32: 'int' }[bits] ?? 'long long';
  const fast = bits === 64 ? base : 'int';
  return `
    typedef signed ${base} int${bits}_t, int_least${bits}_t, Int${bits}, XDAS_Int${bits};
    typedef unsigned ${base} uint${bits}_t, uint_least${bits}_t, Uint${bits}, UInt${bits},
      Bits${bits}, XDAS_UInt${bits};
    typedef ${fast} int_fast${bits}_t;
    typedef unsigned ${fast} uint_fast${bits}_t;`;
}

function mathFunctions(real: string, suffix: string): string {
  const named = (names: string): string => names.replace(/\w+/g, `$&${suffix}`);
  return prototypes({
    [`${real}(${real})`]:
      named(`acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2
      exp10 expm1 fabs floor log log10 log1p log2 nearbyint rint round rsqrt sin sinh sqrt tan tanh
      trunc`),
    [`${real}(${real}, ${real})`]: named('atan2 copysign fdim fmax fmin fmod hypot pow remainder'),
    [`${real}(${real}, int)`]: named('ldexp scalbn'),
    [`${real}(${real}, int *)`]: named('frexp'),
    [`${real}(${real}, ${real} *)`]: named('modf'),
    [`long(${real})`]: named('lrint lround'),
    [`${real}(${real} _Complex)`]: named('cabs carg cimag creal'),
    [`${real} _Complex(${real} _Complex)`]: named('conj cexp clog csqrt'),
  });
}

const STANDARD_TYPES = `
  typedef _Bool bool;
  typedef long long intmax_t;
  typedef unsigned long long uintmax_t;
  typedef unsigned int clock_t, time_t;
  typedef int fpos_t, sig_atomic_t, wint_t;
  typedef float float_t;
  typedef double double_t;
  typedef char *va_list, *__builtin_va_list;
  typedef int jmp_buf[13];
  typedef struct { int quot, rem; } div_t;
  typedef struct { long quot, rem; } ldiv_t;
  typedef struct { int fd; unsigned char *buf, *pos, *bufend, *buff_stop; unsigned flags; } FILE;
  struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; };
  enum { NULL = 0, nullptr = 0, false = 0, true = 1, FALSE = 0, TRUE = 1 };
  extern int errno;`;

/** From tistdtypes.h, std.h, xdc/std.h, xdas.h and c6x.h. */
const TI_TYPES = `
  typedef void Void, XDAS_Void;
  typedef void *Ptr;
  typedef char Char, *String;
  typedef const char *CString;
  typedef unsigned char UChar, Uchar, Byte, SmUns, XDAS_Bool;
  typedef short Short, MdInt;
  typedef unsigned short UShort, Ushort, MdUns, Bool;
  typedef int Int;
  typedef unsigned Uns, UInt, Uint;
  typedef long Long, LgInt;
  typedef unsigned long ULong, Ulong, LgUns;
  typedef long long LLong;
  typedef unsigned long long ULLong;
  typedef float Float, Float32, float32_t;
  typedef double Double, Float64, float64_t, __float2_t;
  typedef __int40_t Int40, int40_t;
  typedef unsigned __int40_t Uint40, uint40_t;
  typedef int (*Fxn)();
  typedef unsigned __x128_t __attribute__((vector_size(16)));`;

const STANDARD_FUNCTIONS = prototypes({
  'void *(size_t)': 'malloc alloca',
  'void *(size_t, size_t)': 'calloc memalign aligned_alloc',
  'void *(void *, size_t)': 'realloc',
  'void(void *)': 'free',
  'void *(void *, const void *, size_t)': 'memcpy memmove',
  'void *(void *, int, size_t)': 'memset',
  'void *(const void *, int, size_t)': 'memchr',
  'int(const void *, const void *, size_t)': 'memcmp',
  'size_t(const char *)': 'strlen',
  'char *(char *, const char *)': 'strcpy strcat strtok',
  'char *(char *, const char *, size_t)': 'strncpy strncat',
  'char *(const char *, int)': 'strchr strrchr',
  'char *(const char *, const char *)': 'strstr strpbrk',
  'int(const char *, const char *)': 'strcmp',
  'int(const char *, const char *, size_t)': 'strncmp',
  'int(const char *)': 'atoi puts',
  'long(const char *)': 'atol',
  'double(const char *)': 'atof',
  'double(const char *, char **)': 'strtod',
  'long(const char *, char **, int)': 'strtol',
  'unsigned long(const char *, char **, int)': 'strtoul',
  'int(int)': `abs putchar toupper tolower isalnum isalpha isdigit islower isprint isspace isupper
    isxdigit`,
  'long(long)': 'labs',
  'long long(long long)': 'llabs',
  'div_t(int, int)': 'div',
  'int(void)': 'rand getchar',
  'void(unsigned)': 'srand',
  'void(int)': 'exit',
  'void(void)': 'abort',
  'void(void *, size_t, size_t, int (*)(const void *, const void *))': 'qsort',
  'clock_t(void)': 'clock',
  'time_t(time_t *)': 'time',
  'int(const char *, ...)': 'printf scanf',
  'int(char *, const char *, ...)': 'sprintf sscanf',
  'int(char *, size_t, const char *, ...)': 'snprintf',
  'int(FILE *, const char *, ...)': 'fprintf fscanf',
  'FILE *(const char *, const char *)': 'fopen',
  'int(FILE *)': 'fclose feof fflush fgetc getc',
  'int(int, FILE *)': 'fputc putc',
  'char *(char *, int, FILE *)': 'fgets',
  'size_t(void *, size_t, size_t, FILE *)': 'fread',
  'size_t(const void *, size_t, size_t, FILE *)': 'fwrite',
  'int(FILE *, long, int)': 'fseek',
  'long(FILE *)': 'ftell',
});

const INTEGER_LIMITS: [string, string, string][] = [
  ['int8_t', '-128', '127'],
  ['uint8_t', '0', '255'],
  ['int16_t', '-32768', '32767'],
  ['uint16_t', '0', '65535'],
  ['int32_t', '-2147483647 - 1', '2147483647'],
  ['uint32_t', '0', '4294967295U'],
  ['int64_t', '-9223372036854775807LL - 1', '9223372036854775807LL'],
  ['uint64_t', '0', '~0ULL'],
];

function numericLimits(type: string, least: string, most: string, lowest = least): string {
  return `template <> struct numeric_limits<${type}> {
    static ${type} min() { return ${least}; }
    static ${type} max() { return ${most}; }
    static ${type} lowest() { return ${lowest}; }
  };`;
}

const LIMITS = [
  'template <typename T> struct numeric_limits {};',
  ...INTEGER_LIMITS.map(([type, least, most]) => numericLimits(type, least, most)),
  numericLimits('float', '1.175494351e-38F', '3.402823466e+38F', '-max()'),
  numericLimits('double', '2.2250738585072014e-308', '1.7976931348623157e+308', '-max()'),
].join('\n');

const TYPE_TRAITS = `
  template <typename A, typename B> struct is_same { static const bool value = false; };
  template <typename A> struct is_same<A, A> { static const bool value = true; };
  template <bool C, typename A, typename B> struct conditional { typedef A type; };
  template <typename A, typename B> struct conditional<false, A, B> { typedef B type; };
  template <bool C, typename A, typename B> using conditional_t = typename conditional<C, A, B>::type;
  template <typename T> struct is_signed { static const bool value = (T(-1) < T(0)); };
  template <typename T> struct is_unsigned { static const bool value = (T(0) < T(-1)); };
  template <typename T> struct is_integral { static const bool value = (T(1) / 2 == 0); };
  template <typename T> struct is_floating_point { static const bool value = (T(1) / 2 != 0); };`;

const ALGORITHM = `
  template <typename T> inline T min(T a, T b) { return (b < a) ? b : a; }
  template <typename T> inline T max(T a, T b) { return (a < b) ? b : a; }
  template <typename T> inline void swap(T &a, T &b) { T held = a; a = b; b = held; }`;

/** The little of the C++ library that decides types, trip counts and branches in DSP kernels. */
export const CPP_LIBRARY = `
#ifndef __STALLSCOPE_CPP_LIBRARY
#define __STALLSCOPE_CPP_LIBRARY
namespace std { ${LIMITS} ${TYPE_TRAITS} ${ALGORITHM} }
#endif
`;

export const CPP_LIBRARY_HEADERS = ['algorithm', 'limits', 'type_traits', 'utility'];

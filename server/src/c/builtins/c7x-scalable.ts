/** A stand-in for `c7x_scalable.h`: the types and traits of SPRUIG8 that follow the vector width. */

const COMPONENTS: Record<string, string> = {
  char: 'signed char',
  uchar: 'unsigned char',
  short: 'short',
  ushort: 'unsigned short',
  int: 'int',
  uint: 'unsigned',
  long: 'long long',
  ulong: 'unsigned long long',
  float: 'float',
  double: 'double',
};
const COMPLEX = ['char', 'short', 'int', 'long', 'float', 'double'];
const FRACTIONS = { vec: 1, hvec: 2, qvec: 4 };

const ELEMENTS = [
  ...Object.entries(COMPONENTS),
  ...COMPLEX.map((name) => [`c${name}`, `__c${name}`]),
];

const VECTOR_TYPES = ELEMENTS.flatMap(([name, element]) =>
  Object.entries(FRACTIONS).map(
    ([suffix, parts]) =>
      `typedef ${element} ${name}_${suffix} __attribute__((vector_size(__C7X_VEC_SIZE_BYTES__ / ${parts})));`,
  ),
);

/** For powers of two up to 64. */
const log2 = (amount: string): string =>
  [2, 4, 8, 16, 32, 64].map((power) => `(${amount} >= ${power})`).join(' + ');

const TRAITS = `
template <typename T> struct element_type_of { typedef __element_of(T) type; };
template <typename T> struct component_type_of { typedef __component_of(T) type; };
template <typename T> struct element_count_of {
  static const size_t value = sizeof(T) / sizeof(__element_of(T));
};
template <typename T> struct max_simd {
  static const size_t value = __C7X_VEC_SIZE_BYTES__ / sizeof(__element_of(T));
};
template <typename T, size_t N> struct make_vector {
  typedef __element_of(T) type __attribute__((vector_size(N * sizeof(__element_of(T)))));
};
template <typename T> struct make_full_vector {
  typedef __element_of(T) type __attribute__((vector_size(__C7X_VEC_SIZE_BYTES__)));
};
template <typename T> struct se_veclen { static const int value = ${log2('element_count_of<T>::value')}; };
template <typename T> struct sa_veclen { static const int value = se_veclen<T>::value; };
template <typename T> struct se_eletype {
  static const int value = ${log2('sizeof(__component_of(T))')} +
    8 * (sizeof(__element_of(T)) > sizeof(__component_of(T)));
};
template <typename A, typename B = uchar_vec> struct se_eledup {
  static const int value = ${log2('sizeof(B) / sizeof(A)')};
};`;

const STREAMS = `
template <int Unit, typename T> struct strm_eng {
  static T get();
  static T get_adv();
};
template <int Unit, typename T> struct strm_agen {
  static T *get(const void *base);
  static T *get_adv(const void *base);
  static __vpred get_vpred();
};
template <typename T> T reinterpret(...);
template <typename T> T convert(...);`;

const CONVERSIONS = ELEMENTS.flatMap(([name]) =>
  Object.keys(FRACTIONS).map((suffix) => {
    const type = `${name}_${suffix}`;
    return `${type} as_${type}(...); ${type} convert_${type}(...);`;
  }),
);

export const C7X_SCALABLE = `
#include <c7x.h>
#if defined(__cplusplus) && !defined(__STALLSCOPE_C7X_SCALABLE)
#define __STALLSCOPE_C7X_SCALABLE
#define __element_of(type) __lanes<type>::element
#define __component_of(type) __lanes<typename __lanes<type>::element>::component
namespace c7x {
${VECTOR_TYPES.join('\n')}
template <typename T> struct __lanes { typedef T element; typedef T component; };
${lanesOfVectors().join('\n')}
${TRAITS}
${STREAMS}
${CONVERSIONS.join('\n')}
}
#endif
`;

function lanesOfVectors(): string[] {
  const special = (type: string, element: string, component: string): string =>
    `template <> struct __lanes<${type}> { typedef ${element} element; typedef ${component} component; };`;
  const real = Object.entries(COMPONENTS).flatMap(([name, element]) =>
    [2, 4, 8, 16, 32, 64]
      .filter((lanes) => lanes > 2 || !COMPLEX.includes(name))
      .map((lanes) => special(`__${name}${lanes}`, element, element)),
  );
  const complex = COMPLEX.flatMap((name) =>
    ['', 2, 4, 8, 16, 32].map((lanes) =>
      special(`__c${name}${lanes}`, `__c${name}`, COMPONENTS[name]),
    ),
  );
  return [...real, ...complex];
}

/**
 * A stand-in for the compiler's `c7x.h`, with the names and codes of SPRUIG8. The `__stream_…` and
 * `__lut_…` functions are ours: access/c7x gives them their meaning.
 */

/** An enumeration whose names count up from 0; `-` leaves a code out. */
function enumeration(type: string, prefix: string, names: string): string {
  const members = names
    .split(/\s+/)
    .flatMap((name, code) => (name === '-' ? [] : `${prefix}${name} = ${code}`));
  return `typedef enum { ${members.join(', ')} } ${type};`;
}

function option(type: string, names: string): string {
  return enumeration(type, `${type}_`, names);
}

const WIDTHS = ['8BIT', '16BIT', '32BIT', '64BIT'];
const complex = (order: string): string => WIDTHS.map((bits) => `${bits}_CMPLX_${order}`).join(' ');

const OPTIONS = [
  ...['__SE', '__SA'].flatMap((unit) => [
    option(`${unit}_VECLEN`, '1ELEM 2ELEMS 4ELEMS 8ELEMS 16ELEMS 32ELEMS 64ELEMS'),
    option(`${unit}_DIMFMT`, '1D 2D 3D 4D 5D 6D'),
    option(`${unit}_DECDIM`, 'DIM0 DIM1 DIM2 DIM3 DIM4 DIM5'),
    option(`${unit}_DECDIMSD`, 'DIM0 DIM1 DIM2 DIM3'),
  ]),
  option('__SE_ELETYPE', `${WIDTHS.join(' ')} - - - - ${complex('NOSWAP')} ${complex('SWAP')}`),
  option('__SE_TRANSPOSE', `OFF ${WIDTHS.join(' ')} 128BIT 256BIT`),
  option(
    '__SE_PROMOTE',
    'OFF 2X_ZEROEXT 4X_ZEROEXT 8X_ZEROEXT OFF_SIGNED 2X_SIGNEXT 4X_SIGNEXT 8X_SIGNEXT',
  ),
  option('__SE_ELEDUP', 'OFF 2X 4X 8X 16X 32X 64X'),
  option('__SE_GRPDUP', 'OFF ON'),
  option('__SE_DECIM', 'OFF 2 4'),
  option('__SE_FILLVAL', 'ZERO USER MIN MAX'),
  option('__SE_DIR', 'INC DEC'),
  option('__SE_AM', 'LINEAR CIRC_CBK0 CIRC_CBK1'),
  option('__SE_LEZR', 'OFF ICNT0 ICNT1 ICNT2 ICNT3 ICNT4 ICNT5'),
  option('__SA_INV_DD', 'OFF ON'),
  enumeration('__SE_CACHE_OP', '__', 'DCCIC DCCMIC'),
  enumeration('__SE_CACHE_PRELOAD', '__', 'L2R L2W L3R L3W'),
  option('__MFENCE', 'COLOR0 COLOR1 ALL_COLORS'),
];

const COUNTS_AND_STEPS = `
  unsigned ICNT0, ICNT1, ICNT2, ICNT3, ICNT4, ICNT5, DECDIM1_WIDTH, DECDIM2_WIDTH;
  int DIM1, DIM2, DIM3, DIM4, DIM5;`;

/** Both are 64 bytes, as in hardware; libraries lay out their parameter blocks by that. */
const TEMPLATES = `
#define SE_PARAM_SIZE 64
#define SA_PARAM_SIZE 64
typedef struct __attribute__((aligned(8))) __SE_TEMPLATE_v1 { ${COUNTS_AND_STEPS}
  unsigned LEZR_CNT;
  unsigned ELETYPE:4, TRANSPOSE:4, PROMOTE:4, VECLEN:4, ELEDUP:3, GRPDUP:1, DECIM:2, FILLVAL:2,
    DIMFMT:3, DIR:1, CBK0:4;
  unsigned CBK1:4, AM0:2, AM1:2, AM2:2, AM3:2, AM4:2, AM5:2, DECDIM1:3, DECDIM1SD:2, DECDIM2:3,
    DECDIM2SD:2, LEZR:3, TEMPLATE_FMT:3;
} __SE_TEMPLATE_v1;
typedef struct __attribute__((aligned(8))) __SA_TEMPLATE_v1 { ${COUNTS_AND_STEPS}
  unsigned DECDIM3_WIDTH;
  unsigned VECLEN:3, INV_DD1:1, INV_DD2:1, INV_DD3:1, DIMFMT:26;
  unsigned DECDIM1:3, DECDIM1SD:2, DECDIM2:3, DECDIM2SD:2, DECDIM3:3, DECDIM3SD:2;
} __SA_TEMPLATE_v1;`;

/** A predicate is followed as the number of elements that it lets through. */
const FUNCTIONS = `
typedef unsigned __vpred;
__SE_TEMPLATE_v1 __gen_SE_TEMPLATE_v1(void);
__SA_TEMPLATE_v1 __gen_SA_TEMPLATE_v1(void);
void *__stream_address(int generator, int advances, ...);`;

function engineMacros(unit: number): string {
  return `
#define __SE${unit}_OPEN(base, parameters) __stream_open_engine(${unit}, (base), (parameters))
#define __SE${unit}_CLOSE() __stream_close_engine(${unit})
#define __SE${unit}(type) ((type)__stream_read(${unit}, 0, sizeof(type)))
#define __SE${unit}ADV(type) ((type)__stream_read(${unit}, 1, sizeof(type)))
#define __SE_REG_${unit} __stream_read(${unit}, 0, __C7X_VEC_SIZE_BYTES__)
#define __SE_REG_${unit}_ADV __stream_read(${unit}, 1, __C7X_VEC_SIZE_BYTES__)`;
}

function generatorMacros(unit: number): string {
  return `
#define __SA${unit}_OPEN(parameters) __stream_open_generator(${unit}, (parameters))
#define __SA${unit}_CLOSE() __stream_close_generator(${unit})
#define __SA${unit}(type, base) ((type *)__stream_address(${unit}, 0, (type *)(base)))
#define __SA${unit}ADV(type, base) ((type *)__stream_address(${unit}, 1, (type *)(base)))
#define __SA${unit}_VPRED(type) __stream_predicate(${unit})`;
}

const ENGINE_PAIR = `
#define __SE_REG_PAIR_0 (__SE_REG_0, __SE_REG_1)
#define __SE_REG_PAIR_0_ADV (__SE_REG_0_ADV, __SE_REG_1_ADV)`;

/** Casts between pointers to scalars, complex numbers and vectors, which host emulation needs spelled out. */
const POINTER_CASTS = ['stov', 'vtos', 'stoc', 'ctos', 'ctov', 'vtoc'].map(
  (kinds) => `#define ${kinds}_ptr(type, pointer) ((type *)(pointer))`,
);

const TABLE_CODES: Record<string, string> = {
  SET: '0 1 2 3',
  WSIZE_: '8BIT 16BIT',
  INTERP_: 'OFF 2X 4X 8X',
  SAT_: 'OFF ON',
  '': 'UNSIGNED SIGNED',
  NUM_TBL_: '1 2 4 8 16',
  ELETYPE_: '8BIT 16BIT 32BIT',
  TBL_SIZE_: '512BYTES 1KBYTES 2KBYTES 4KBYTES 8KBYTES 16KBYTES 32KBYTES',
  PROMOTE_: 'OFF 2X 4X 8X',
};

const LOOK_UP_TABLES = `
${Object.entries(TABLE_CODES)
  .map(([group, names]) => enumeration(`__LUT_${group}CODE`, `__LUT_${group}`, names))
  .join('\n')}
enum { __LUT_ENABLE_0 = 1, __LUT_ENABLE_1 = 2, __LUT_ENABLE_2 = 4, __LUT_ENABLE_3 = 8 };
typedef struct {
  unsigned char INTERPOLATION, SATURATION, SIGNUNSIGN, ELETYPE, NUMTBLS, TBLSIZE, WEIGHTSIZE, PROMOTION;
} __sLTCRFlags_t;
#define __LUT_SET_LTCR(set, flags) __lut_size((set), (flags));
#define __LUT_SET_LTBR(set, offset) __lut_base((set), (offset));
#define __LUT_SET_LTER(sets) (void)(sets);`;

export const C7X_HEADER = `
#ifndef __STALLSCOPE_C7X
#define __STALLSCOPE_C7X
#include <stdint.h>
${OPTIONS.join('\n')}
${TEMPLATES}
${FUNCTIONS}
${[0, 1].map(engineMacros).join('')}
${[0, 1, 2, 3].map(generatorMacros).join('')}
${ENGINE_PAIR}
${POINTER_CASTS.join('\n')}
${LOOK_UP_TABLES}
#endif
`;

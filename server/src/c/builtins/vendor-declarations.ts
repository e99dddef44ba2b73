/** Stand-ins for the parts of TI's headers that lay out DMA parameters and align buffers. */

/** An EDMA3 parameter set under one library's names for its fields. */
function parameterSet(words: string): string {
  const halves = [
    'aCnt',
    'bCnt',
    'srcBIdx',
    'destBIdx',
    'linkAddr',
    'bCntReload',
    'srcCIdx',
    'destCIdx',
    'cCnt',
    'rsvd',
  ];
  const fields = words
    .split(' ')
    .map((name) => `unsigned ${halves.includes(name) ? 'short' : 'int'} ${name};`);
  return `{ ${fields.join(' ')} }`;
}

const PARAMETER_SET = parameterSet(
  'opt srcAddr aCnt bCnt destAddr srcBIdx destBIdx linkAddr bCntReload srcCIdx destCIdx cCnt rsvd',
);

/** Runs of registers by the offset of their first, padded to `bytes`. */
function registerBlock(runs: [offset: number, names: string][], bytes: number): string {
  return runs
    .map(([offset, names], index) => {
      const words = names.split(' ');
      const used = words.reduce((sum, name) => sum + Number(/\[(\d+)]/.exec(name)?.[1] ?? 1), 0);
      const gap = (runs.at(index + 1)?.[0] ?? bytes) - offset - 4 * used;
      const padding = gap > 0 ? `char RSVD${offset}[${gap}];` : '';
      return `volatile unsigned ${words.map((name) => `TPCC_${name}`).join()}; ${padding}`;
    })
    .join(' ');
}

const EVENT_REGISTERS =
  'ER ERH ECR ECRH ESR ESRH CER CERH EER EERH EECR EECRH EESR EESRH SER SERH SECR SECRH';
const channelRegisters = (base: number): [number, string][] => [
  [base, EVENT_REGISTERS],
  [base + 0x50, 'IER IERH IECR IECRH IESR IESRH IPR IPRH ICR ICRH IEVAL'],
  [base + 0x80, 'QER QEER QEECR QEESR QSER QSECR'],
];
const CONTROLLER_REGISTERS: [number, string][] = [
  [0, 'PID CFG'],
  [0x100, 'DCHMAP[64] QCHMAP[8]'],
  [0x240, 'DMAQNUM[8] QDMAQNUM'],
  [0x280, 'QUETCMAP QUEPRI'],
  [0x300, 'EMR EMRH EMCR EMCRH QEMR QEMCR CCERR CCERRCLR EEVAL'],
  ...channelRegisters(0x1000),
];

/** KeyStone's EDMA3 channel controller (SPRUGS5), which programs write through a pointer. */
const CHANNEL_CONTROLLER = `
  enum { CSL_EDMA0CC_REGS = 0x02700000, CSL_EDMA1CC_REGS = 0x02720000, CSL_EDMA2CC_REGS = 0x02740000 };
  typedef struct {
    volatile unsigned OPT, SRC, A_B_CNT, DST, SRC_DST_BIDX, LINK_BCNTRLD, SRC_DST_CIDX, CCNT;
  } CSL_TPCC_ParamsetRegs, *CSL_Edma3ParamHandle, EDMA3_DRV_ParamentryRegs;
  typedef struct {
    ${registerBlock(CONTROLLER_REGISTERS, 0x2000)}
    struct { ${registerBlock(channelRegisters(0), 0x200)} } SHADOW[8];
    char RSVD[0x1000];
    CSL_TPCC_ParamsetRegs PARAMSET[512];
  } CSL_TpccRegs;`;

/** What programs read of a video driver's frame descriptors. */
const VIDEO_FRAMES = `
  typedef struct GIO_Obj *FVID_Handle;
  typedef struct {
    void *link[2];
    union {
      struct { char *y1, *cb1, *cr1, *y2, *cb2, *cr2; } iFrm;
      struct { char *y, *cb, *cr; } pFrm;
      struct { char *buf1, *buf2; } riFrm;
      struct { char *buf; } rpFrm;
      void *frameBufferPtr;
    } frame;
    unsigned timeStamp, pitch, lines, bpp;
  } FVID_Frame;
  typedef struct { unsigned pitch, lines; void *frameBufferPtr; unsigned bpp, timeStamp; void *userParams; } PSP_VPSSSurfaceParams;`;

/** Known to every unit, since headers of the project's own often include the vendor's. */
export function vendorDeclarations(hasShortLines: boolean): string {
  return `
    enum {
      CACHE_L2_LINESIZE = 128,
      CACHE_L1D_LINESIZE = ${hasShortLines ? 32 : 64},
      CACHE_L1P_LINESIZE = ${hasShortLines ? 64 : 32},
      EDMA3_CACHE_LINE_SIZE_IN_BYTES = 128,
      SOC_CACHELINE_SIZE_MAX = 128
    };
    typedef struct EDMA3CCPaRAMEntry ${PARAMETER_SET} EDMA3CCPaRAMEntry;
    typedef struct ${PARAMETER_SET} EDMA3_DRV_PaRAMRegs;
    typedef struct CSL_Edma3ParamSetup {
      unsigned option, srcAddr, aCntbCnt, dstAddr, srcDstBidx, linkBcntrld, srcDstCidx, cCnt;
    } CSL_Edma3ParamSetup;
    typedef struct { int regionNum, chaNum; } CSL_Edma3ChannelAttr;
    typedef struct CSL_Edma3ChannelObj *CSL_Edma3ChannelHandle;
    ${CHANNEL_CONTROLLER}
    ${VIDEO_FRAMES}
    typedef unsigned EDMA_Handle;
    typedef struct { unsigned opt, src, cnt, dst, idx, rld; } EDMA_Config;
    typedef struct { unsigned *source, *destn; unsigned short count; unsigned char priority, intEnable; } CSL_IDMA_IDMA1CONFIG;
    typedef struct SRIO_LSU_TRANSFER {
      unsigned rapidIOMSB, rapidIOLSB, dspAddress, bytecount;
      unsigned char doorbellValid, intrRequest, supInt, xambs, priority, outPortID, idSize, srcIDMap;
      unsigned short dstID;
      unsigned char ttype, ftype, hopCount;
      unsigned short doorbellInfo;
    } SRIO_LSU_TRANSFER;
    typedef struct { unsigned bAddr; unsigned char segSize; } CSL_XMC_XMPAXH;
    typedef struct { unsigned rAddr, sr, sw, sx, ur, uw, ux; } CSL_XMC_XMPAXL;
    typedef struct { int l1pSize, l1dSize, l2Size; } Cache_Size;
    typedef struct { int l1psize, l1dsize, l2size; } BCACHE_Size;`;
}

type Macros = Record<string, string | number>;

/** The fields of EDMA's option word, with their positions and the names of their values from 0. */
const OPTION_FIELDS: [name: string, shift: number, values: string][] = [
  ['PRI', 29, 'URGENT HIGH MEDIUM LOW'],
  ['ESIZE', 27, '32BIT 16BIT 8BIT'],
  ['2DS', 26, 'NO YES'],
  ['SUM', 24, 'NONE INC DEC IDX'],
  ['2DD', 23, 'NO YES'],
  ['DUM', 21, 'NONE INC DEC IDX'],
  ['TCINT', 20, 'NO YES'],
  ['TCC', 16, ''],
  ['TCCM', 13, ''],
  ['ATCINT', 12, 'NO YES'],
  ['ATCC', 5, ''],
  ['PDTS', 3, 'DISABLE ENABLE'],
  ['PDTD', 2, 'DISABLE ENABLE'],
  ['LINK', 1, 'NO YES'],
  ['FS', 0, 'NO YES'],
];
const ONLY_C64X = ['TCCM', 'ATCINT', 'ATCC', 'PDTS', 'PDTD'];
/** Priorities and completion codes decide no address, and are often not known. */
const IGNORED = ['PRI', 'TCC', 'TCCM', 'ATCC'];
const HALVED_WORDS = {
  CNT: ['FRMCNT', 'ELECNT'],
  IDX: ['FRMIDX', 'ELEIDX'],
  RLD: ['ELERLD', 'LINK'],
};

function fieldMacros(field: string, values = ''): Macros {
  const named = values
    .split(' ')
    .flatMap((name, value) => (name ? [[`EDMA_${field}_${name}`, value]] : []));
  return {
    ...Object.fromEntries(named),
    [`EDMA_${field}_DEFAULT`]: 0,
    [`EDMA_${field}_OF(x)`]: '((unsigned)(x))',
  };
}

/** `EDMA_OPT_RMK` takes more fields on the C64x than on the C621x and C671x. */
export function edmaOptionMacro(isC64x: boolean): Macros {
  const fields = OPTION_FIELDS.filter(([name]) => isC64x || !ONLY_C64X.includes(name));
  const terms = fields
    .filter(([name]) => !IGNORED.includes(name))
    .map(([name, shift]) => `(unsigned)(f${name}) << ${shift}`);
  return {
    [`EDMA_OPT_RMK(${fields.map(([name]) => `f${name}`).join()})`]: `(${terms.join(' | ')})`,
  };
}

export const EDMA_MACROS: Macros = Object.assign(
  { 'EDMA_SRC_RMK(x)': '((unsigned)(x))', 'EDMA_DST_RMK(x)': '((unsigned)(x))' },
  ...['OPT', 'SRC', 'CNT', 'DST', 'IDX', 'RLD', 'SRC_SRC', 'DST_DST'].map((word) =>
    fieldMacros(word),
  ),
  ...OPTION_FIELDS.map(([name, , values]) => fieldMacros(`OPT_${name}`, values)),
  ...Object.entries(HALVED_WORDS).flatMap(([word, fields]) => [
    ...fields.map((field) => fieldMacros(`${word}_${field}`)),
    { [`EDMA_${word}_RMK(high,low)`]: '((unsigned)(high) << 16 | ((unsigned)(low) & 0xFFFF))' },
  ]),
);

/** Of the options, only chaining and the kind of synchronisation decide what moves. */
export const EDMA3_MACROS: Macros = {
  'CSL_EDMA3_OPT_MAKE(itcch,tcch,itcint,tcint,tcc,mode,width,fixed,sync,dam,sam)':
    '((unsigned)(itcch) << 23 | ((tcch) ? 1u << 22 | (unsigned)(tcc) << 12 : 0) | (unsigned)(sync) << 2)',
  ...Object.fromEntries(
    ['CNT', 'BIDX', 'CIDX', 'LINKBCNTRLD'].map((word) => [
      `CSL_EDMA3_${word}_MAKE(low,high)`,
      '((unsigned)(high) << 16 | ((unsigned)(low) & 0xFFFF))',
    ]),
  ),
};

export const CACHE_MACROS: Macros = {
  'CACHE_ROUND_TO_LINESIZE(level,count,size)':
    '(CACHE_##level##_LINESIZE * (((count) * (size) - 1) / CACHE_##level##_LINESIZE + 1) / (size))',
};

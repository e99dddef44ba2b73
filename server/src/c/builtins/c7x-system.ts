const attributeIndexes = (prefix: string): string =>
  Array.from({ length: 8 }, (_, index) => `${prefix}MAIR${index}`).join(', ');

const SIZES = 'ti_sysbios_family_c7x_Cache';
const sizes = (level: string, names: string): string =>
  names.replace(/\w+/g, `${SIZES}_${level}Size_$&`);

/** What start-up code names of the MMU and cache headers of TI's SDKs, which projects seldom hold. */
export const C7X_SYSTEM = `
  enum { ${attributeIndexes('Mmu_AttrIndx_')} };
  enum { ${attributeIndexes('MMUP_ATTRINDX_')} };
  typedef struct {
    int ns, accessPerm, privExecute, userExecute, shareable, attrIndx, global;
  } Mmu_MapAttrs, MmuP_MapAttrs;
  enum { ${sizes('L1', '0K, 4K, 8K, 16K, 32K')} };
  enum { ${sizes('L2', '0K, 32K, 64K, 128K, 256K, 512K, 1024K')} };
  typedef struct { int l1pSize, l1dSize, l2Size; } ${SIZES}_Size;`;

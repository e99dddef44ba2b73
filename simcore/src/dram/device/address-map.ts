import { type DramDevice, pageBytes } from './protocol';

/** The EMIF's mapping fields. With both 0: row, chip select, bank, column, from the top bit down. */
export interface BankPositions {
  /** 1, 2, 3 leave 2, 1, 0 bank bits above the column, and put the rest above the row. */
  ibankPos: number;
  /** 1 puts the chip select on top. */
  ebankPos: number;
}

/**
 * Sends each page (an address divided by the page size) to a bank, numbered through all ranks.
 * Two pages of one bank are two rows, so the page number also serves to name a row.
 */
export interface BankMapping {
  bankOfPage(page: number): number;
}

export interface DramLocation {
  rank: number;
  bank: number;
  row: number;
  /** Bytes from the start of the page. */
  offset: number;
}

/** IBANK is at most 3 on TI's controllers, and IBANK_POS counts down from there. */
const EMIF_BANK_BITS = 3;

/** TI's address mapping (SPRUHZ7K table 15-78). The low bits of a bank number are its group. */
export class AddressMap implements BankMapping {
  readonly pageBytes: number;
  /** Addresses this far apart fall in different rows of one bank. */
  readonly bankStride: number;
  private readonly bankCount: number;
  readonly bankBits: number;
  readonly lowBankBits: number;
  private readonly lowBankMask: number;
  readonly highBankShift: number;
  readonly highBankMask: number;
  readonly rankShift: number;
  readonly rankMask: number;
  private readonly rowShift: number;
  private readonly rowCount: number;

  constructor(device: DramDevice, { ibankPos, ebankPos }: BankPositions) {
    this.pageBytes = pageBytes(device);
    this.bankCount = device.banks * device.ranks;
    this.bankBits = Math.log2(device.banks);
    this.lowBankBits =
      ibankPos === 0 ? this.bankBits : Math.min(this.bankBits, EMIF_BANK_BITS - ibankPos);
    const highBankBits = this.bankBits - this.lowBankBits;
    this.rowShift = this.lowBankBits + (ebankPos === 0 ? Math.log2(device.ranks) : 0);
    this.highBankShift = this.rowShift + device.rowBits;
    this.rankShift = ebankPos === 0 ? this.lowBankBits : this.highBankShift + highBankBits;
    this.lowBankMask = 2 ** this.lowBankBits - 1;
    this.highBankMask = 2 ** highBankBits - 1;
    this.rankMask = device.ranks - 1;
    this.rowCount = ibankPos === 0 && ebankPos === 0 ? Infinity : 2 ** device.rowBits;
    this.bankStride = this.pageBytes * 2 ** this.rowShift;
  }

  bankOfPage(page: number): number {
    const low = page & this.lowBankMask;
    const high = (page >>> this.highBankShift) & this.highBankMask;
    const rank = (page >>> this.rankShift) & this.rankMask;
    return low | (high << this.lowBankBits) | (rank << this.bankBits);
  }

  /** The banks, numbered through all ranks, that a range of addresses touches. */
  banksOf(address: number, bytes: number): number[] {
    const banks = new Set<number>();
    const end = Math.ceil((address + bytes) / this.pageBytes);
    for (
      let page = Math.floor(address / this.pageBytes);
      page < end && banks.size < this.bankCount;
      page++
    ) {
      banks.add(this.bankOfPage(page));
    }
    return [...banks].sort((a, b) => a - b);
  }

  locate(address: number): DramLocation {
    const page = Math.floor(address / this.pageBytes);
    const bank = this.bankOfPage(page);
    return {
      rank: bank >>> this.bankBits,
      bank: bank % 2 ** this.bankBits,
      row: Math.floor(page / 2 ** this.rowShift) % this.rowCount,
      offset: address % this.pageBytes,
    };
  }
}

/** Permutation-based interleaving: the bank is XORed with the low bits of the row. No TI part has it. */
export function permutationMapping(device: DramDevice): BankMapping {
  const rowShift = Math.log2(device.banks * device.ranks);
  const allBanksMask = device.banks * device.ranks - 1;
  const bankMask = device.banks - 1;
  return { bankOfPage: (page) => (page & allBanksMask) ^ ((page >>> rowShift) & bankMask) };
}

import { StoreWatch } from './store-watch';
import type { Walk } from './walk';

export interface Bytes {
  address: number;
  bytes: number;
}

/** One opening of a stream. */
export class Opening {
  low = Infinity;
  end = -Infinity;
  /** The bytes that the last advance delivered. */
  last: Bytes = { address: 0, bytes: 0 };
  readonly stores = new StoreWatch();
  /** A generator has run past its end meanwhile, so its predicates mask what this delivers then. */
  isMasked = false;
  /** The places that advance it: several in an unrolled loop. */
  readonly slots = new Set<number>();

  constructor(
    public walk: Walk | undefined,
    public base: number,
    /** Absent for a stream that the analysed code uses and does not open. */
    readonly opened?: { index: number; row: number; isExact: boolean; sampledBefore: number },
  ) {}

  /** The address nearest to the base that has been reached: a downward stream starts below its base. */
  get anchor(): number {
    return Math.min(Math.max(this.base, this.low), this.end - 1);
  }

  reach(address: number, bytes: number): void {
    this.low = Math.min(this.low, address);
    this.end = Math.max(this.end, address + bytes);
  }
}

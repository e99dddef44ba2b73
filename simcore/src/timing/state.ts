/**
 * Walks everything that decides a part's future. One walk serves both to record the state and to
 * move it, so a part stores back what `line` and `address` return.
 */
export interface StateVisitor {
  value(value: number): void;
  /** Something that affects only cycles, never what is cached. Times are counted from now. */
  timing(value: number): void;
  /** A line number: an address without its low `shift` bits. */
  line(line: number, shift: number): number;
  /** An address that affects only cycles. */
  address(address: number): number;
}

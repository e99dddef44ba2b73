/** Distinct names to remember; the chip support headers of a large device have about 100,000. */
const MAX_SPELLINGS = 400_000;
const spellings = new Map<string, string>();

/**
 * One copy of each name. The engine keeps a whole text alive for as long as any slice of it is,
 * and names outlive the megabytes of preprocessed headers that they were cut from.
 */
export function spelling(slice: string): string {
  let copy = spellings.get(slice);
  if (copy === undefined) {
    if (spellings.size >= MAX_SPELLINGS) spellings.clear();
    copy = ` ${slice}`.slice(1);
    spellings.set(copy, copy);
  }
  return copy;
}

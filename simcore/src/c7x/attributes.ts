/**
 * Whether a page with this attribute index is cached, by the convention of TI's SDKs: 0 to 3 are
 * device memory, 4 is uncached and 7 cached. TI's sources disagree on 5 and 6, which give undefined.
 */
export function isCachedAttribute(index: number): boolean | undefined {
  if (index === 7) return true;
  return index <= 4 ? false : undefined;
}

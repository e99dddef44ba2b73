/** Whether two trees of plain data are equal. Parts that they share are not looked into. */
export function areAlike(first: unknown, second: unknown): boolean {
  if (Object.is(first, second)) return true;
  if (Array.isArray(first) && Array.isArray(second)) {
    return first.length === second.length && first.every((part, at) => areAlike(part, second[at]));
  }
  if (!isRecord(first) || !isRecord(second)) return false;
  for (const key in first) if (!areAlike(first[key], second[key])) return false;
  for (const key in second) if (!(key in first)) return false;
  return true;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

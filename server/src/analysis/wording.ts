export const KILOBYTE = 1024;
const MEGABYTE = 1024 * KILOBYTE;

/** "3,072". */
export function count(value: number): string {
  return grouped(Math.round(value));
}

/** For at most two decimals. `toLocaleString` is far slower, and loads locale data first. */
function grouped(value: number): string {
  return String(value).replace(/\B(?=(\d{3})+\b)/g, ',');
}

/** Three significant digits, for figures that are estimates: "16,100". */
export function roughly(value: number): string {
  return count(Number(value.toPrecision(3)));
}

/** "1 line", "3,072 lines". */
export function counted(value: number, singular: string, plural = `${singular}s`): string {
  return `${count(value)} ${Math.round(value) === 1 ? singular : plural}`;
}

/** "64 bytes", "16 KB", "1.5 MB". */
export function byteSize(bytes: number): string {
  if (Math.abs(bytes) < KILOBYTE) return counted(bytes, 'byte');
  const [unit, name] = Math.abs(bytes) < MEGABYTE ? [KILOBYTE, 'KB'] : [MEGABYTE, 'MB'];
  return `${grouped(Math.round((10 * bytes) / unit) / 10)} ${name}`;
}

/** "0x00800000". */
export function hexAddress(address: number): string {
  return `0x${address.toString(16).toUpperCase().padStart(8, '0')}`;
}

export function percent(part: number, whole: number): string {
  return `${whole > 0 ? Math.round((100 * part) / whole) : 0}%`;
}

/** "w, x and h"; past `most` names, "w, x and 3 more". */
export function listed(names: readonly string[], most = 6): string {
  if (names.length > most)
    return `${names.slice(0, most - 1).join(', ')} and ${names.length - most + 1} more`;
  if (names.length <= 1) return names.join('');
  return `${names.slice(0, -1).join(', ')} and ${names[names.length - 1]}`;
}

/** Alphabetical order, whatever the user's locale. */
export function compareNames(first: string, second: string): number {
  return first === second ? 0 : first.localeCompare(second, 'en');
}

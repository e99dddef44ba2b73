import type { Device } from '#simcore/devices/device';
import type { Analysis } from '../../analysis/analysis';
import type { CObject } from '../../c/model';
import type { Finding } from '../../rules/finding';

/** Arrays start on a doubleword, so this is the least by which one can move. */
export const DOUBLEWORD = 8;

/** The objects at fault that the project defines, in address order. */
export function collidingObjects({ symbols }: Finding, { link, layout }: Analysis): CObject[] {
  const addressOf = ({ id }: CObject): number => layout.symbols.get(id)?.address ?? 0;
  return symbols
    .flatMap((id) => link.program.objects.get(id) ?? [])
    .filter(({ defined, literal, address }) => defined && !literal && address === undefined)
    .sort((a, b) => addressOf(a) - addressOf(b));
}

/**
 * Offsets worth trying, in bytes, the plainest first. A whole line changes the set but keeps the
 * bank, so each also comes with a doubleword added.
 */
export function offsetsFor({ rule, stalls }: Finding, device: Device): number[] {
  if (rule === 'l1d-bank-conflict') return [DOUBLEWORD, 2 * DOUBLEWORD];
  const inL2 = rule === 'l2-conflict' || stalls?.covers.includes('l2-conflict');
  const line = inL2 ? device.l2.lineBytes : device.l1d.lineBytes;
  return [line, line + DOUBLEWORD, 2 * line + DOUBLEWORD];
}

import { cacheShape, type CacheShape } from '#simcore/devices/cache-setup';
import type { CacheLevel } from '#simcore/devices/device';
import { greatestCommonDivisor } from '#simcore/program/numbers';
import { strideOf, type Footprint } from '../../analysis/objects';
import { byteSize, count, counted, listed } from '../../analysis/wording';
import type { Suspect } from './cause';

/** A longer access would bury the message that quotes it. */
const MAX_QUOTED_LENGTH = 40;

export function shapeOf({ device, run }: Suspect, level: CacheLevel): CacheShape {
  return cacheShape(device, level, run.setup[level]);
}

export function namesOf(parties: readonly Footprint[]): string {
  return listed([...new Set(parties.map(({ subject }) => subject.name))]);
}

/** For a struct or a matrix that collides with itself: " (p->re[i] and p->im[i])". */
export function accessesOf({ analysis, run, parties }: Suspect): string {
  const spans = parties.flatMap(({ rows }) => rows.map((row) => run.rows[row].site.span));
  const texts = spans
    .sort((a, b) => a.start - b.start)
    .map(({ file, start, end }) => analysis.sources.read(file)?.text.slice(start, end) ?? '')
    .filter((text) => text !== '' && text.length <= MAX_QUOTED_LENGTH && !text.includes('\n'));
  const distinct = [...new Set(texts)];
  return distinct.length > 1 ? ` (${listed(distinct)})` : '';
}

/** "3,072 read misses where 384 would do". */
export function missEvents(kind: string, misses: number, avoidable: number): string {
  const needed = Math.round(misses - avoidable);
  return `${count(misses)} ${kind} where ${needed > 0 ? count(needed) : 'none'} would do`;
}

/** A sentence on why the parties fall in the same sets of a cache. */
export function whySetsAreShared(suspect: Suspect, level: CacheLevel): string {
  const { parties } = suspect;
  const shape = shapeOf(suspect, level);
  const cache = level.toUpperCase();
  const { c7x, writeBuffer } = suspect.device;
  const victims = c7x && level === 'l1d' ? ` and the victim cache ${writeBuffer.entries} more` : '';
  const capacity = `a set holds ${counted(shape.ways, 'line')}${victims}`;

  const strided = parties.flatMap((party) => crowdedWalk(suspect, party, shape, cache) ?? []);
  if (strided.length > 0) return `${strided[0]}, and ${capacity}.`;
  if (parties.length === 1) {
    const distance = byteSize(shape.sets * shape.lineBytes);
    const parts = `Parts of ${namesOf(parties)} that lie a multiple of ${distance} apart`;
    return `${parts} share ${cache} sets${accessesOf(suspect)}, and ${capacity}.`;
  }
  const distance = distanceBetween(parties, shape);
  if (distance === undefined)
    return `${namesOf(parties)} overlap in ${cache} sets, and ${capacity}.`;
  return `${namesOf(parties)} lie ${distance} apart, so they share ${cache} sets, and ${capacity}.`;
}

/** A clause for a walk whose stride leaves most sets unused. */
function crowdedWalk(
  { run }: Suspect,
  party: Footprint,
  { sets, lineBytes }: CacheShape,
  cache: string,
): string | undefined {
  const stride = Math.abs(strideOf(run, party.rows) ?? 0);
  const wayBytes = sets * lineBytes;
  const setsUsed = wayBytes / greatestCommonDivisor(stride, wayBytes);
  if (stride === 0 || setsUsed >= sets) return undefined;
  const walk = `${party.subject.name} is walked in steps of ${byteSize(stride)}`;
  return `${walk}, which reach only ${count(setsUsed)} of the ${count(sets)} ${cache} sets`;
}

function distanceBetween(parties: readonly Footprint[], shape: CacheShape): string | undefined {
  const wayBytes = shape.sets * shape.lineBytes;
  const gaps = parties.slice(1).map(({ low }, index) => low - parties[index].low);
  const errors = gaps.map((gap) => Math.abs(gap - wayBytes * Math.round(gap / wayBytes)));
  if (errors.some((error) => error >= shape.lineBytes)) return undefined;
  const nearly = errors.some((error) => error > 0) ? 'almost exactly ' : '';
  const even = gaps.every((gap) => Math.abs(gap - gaps[0]) < shape.lineBytes);
  const rounded = wayBytes * Math.round(gaps[0] / wayBytes);
  return nearly + (even ? byteSize(rounded) : `multiples of ${byteSize(wayBytes)}`);
}

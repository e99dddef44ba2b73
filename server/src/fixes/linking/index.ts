import type { Fixer } from '../fix';
import { correctRangeName } from './correct-range-name';
import { endBelowCache } from './end-below-cache';
import { enlargeReserve } from './enlarge-reserve';
import { makeRoom } from './make-room';
import { placeSection } from './place-section';
import { shortenRange } from './shorten-range';

export const linkingFixers: Fixer[] = [
  correctRangeName,
  shortenRange,
  makeRoom,
  placeSection,
  enlargeReserve,
  endBelowCache,
];

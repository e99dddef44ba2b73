import { count, counted } from '../../analysis/wording';
import type { Span } from '../../project/source';
import type { RelatedLocation } from '../finding';
import { levelName, type Scene } from './scene';

const ELEMENT_SIZES = [2, 4, 8, 16];

/** Why the cache operation that is there does not help; `absent` where there is none. */
export function shortfall(scene: Scene, from: Span, absent: string, late: string): string {
  const { nearMiss, range, level } = scene.hazard;
  if (!nearMiss) return absent;
  const call = `${scene.callName(nearMiss.by, 'The operation')} at ${scene.where(nearMiss.by, from)}`;
  switch (nearMiss.fault) {
    case 'short': {
      const bytes = nearMiss.range?.bytes ?? 0;
      const isInElements = ELEMENT_SIZES.includes((range?.bytes ?? 0) / bytes);
      const hint = isInElements ? ': its length is in bytes, not elements' : '';
      return `${call} covers only ${count(bytes)} of the ${counted(range?.bytes ?? 0, 'byte')}${hint}.`;
    }
    case 'overflow':
      return `${call} falls short, because its word count overflows.`;
    case 'level':
      return nearMiss.level === 'l1d' && level === 'l2'
        ? `${call} acts on L1D only, and L2 caches this memory too.`
        : `${call} does not act on ${levelName(level)} on this device.`;
    case 'early':
      return `${call} comes before that access, so it does not help.`;
    case 'late':
      return `${call} comes too late: ${late}.`;
  }
}

export function nearMissNote(scene: Scene): RelatedLocation[] {
  return scene.related([scene.hazard.nearMiss?.by, 'The cache operation that does not suffice']);
}

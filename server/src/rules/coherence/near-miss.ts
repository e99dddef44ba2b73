import type { Actor } from '#simcore/coherence/check-coherence';
import { countsElements } from '#simcore/coherence/hazard';
import { count, counted } from '../../analysis/wording';
import type { Span } from '../../project/source';
import type { RelatedLocation } from '../finding';
import { levelName, type Scene } from './scene';

const COUNTS_WORDS = /^CACHE_(flush|clean|invalidate)$/;

/** Why the cache operation that is there does not help; `absent` where there is none. */
export function shortfall(scene: Scene, from: Span, absent: string, late: string): string {
  const { nearMiss, range, level } = scene.hazard;
  if (!nearMiss) return absent;
  const name = scene.callName(nearMiss.by, 'The operation');
  const call = `${name} at ${scene.where(nearMiss.by, from)}${calledFrom(scene, nearMiss.by, from)}`;
  switch (nearMiss.fault) {
    case 'short': {
      const bytes = nearMiss.range?.bytes ?? 0;
      const unit = COUNTS_WORDS.test(name) ? '32-bit words' : 'bytes, not elements';
      const hint = countsElements(nearMiss, range) ? `: its length is in ${unit}` : '';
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
    case 'elsewhere':
      return `${call} covers it at other times, but not on this path.`;
    case 'late':
      return `${call} comes too late: ${late}.`;
  }
}

/** A wrapper serves many buffers, so its own line says little. */
function calledFrom(scene: Scene, actor: Actor, from: Span): string {
  const frame = scene.frameBeside(actor, scene.hazard.at);
  if (frame === actor.chain[0]) return '';
  return `, called from ${scene.where({ ...actor, chain: [frame] }, from)},`;
}

export function nearMissNote(scene: Scene): RelatedLocation[] {
  return scene.related([scene.hazard.nearMiss?.by, 'The cache operation that does not suffice']);
}

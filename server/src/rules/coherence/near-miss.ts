import type { Actor } from '#simcore/coherence/check-coherence';
import { countsElements } from '#simcore/coherence/hazard';
import { count, counted } from '../../analysis/wording';
import { elementOf } from '../../c/types/types';
import type { Span } from '../../project/source';
import type { RelatedLocation } from '../finding';
import { levelName, type Scene } from './scene';

const COUNTS_WORDS = /^CACHE_(flush|clean|invalidate)$/;
const POINTER_BYTES = 4;

/** Why the cache operation that is there does not help; `absent` where there is none. */
export function shortfall(scene: Scene, from: Span, absent: string, late: string): string {
  const { nearMiss, range, level } = scene.hazard;
  if (!nearMiss) return absent;
  const name = scene.callName(nearMiss.by, 'The operation');
  const call = `${name} at ${scene.where(nearMiss.by, from)}${calledFrom(scene, nearMiss.by, from)}`;
  switch (nearMiss.fault) {
    case 'short': {
      const bytes = nearMiss.range?.bytes ?? 0;
      const unit = unitOf(scene, nearMiss.by);
      const hint = unit && countsElements(nearMiss, range) ? `: its length is in ${unit}` : '';
      const reason = measuresPointer(scene) ? ': sizeof measures the pointer' : hint;
      return `${call} covers only ${count(bytes)} of the ${counted(range?.bytes ?? 0, 'byte')}${reason}.`;
    }
    case 'misplaced':
      return `${call} covers another part of ${scene.nameOf(scene.hazard.subject, scene.hazard.at)}${offsetsOf(scene)}.`;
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

/** Whether the short operation is written as `(p, sizeof(p))`, and is as long as a pointer. */
export function measuresPointer(scene: Scene): boolean {
  const { nearMiss } = scene.hazard;
  if (nearMiss?.range?.bytes !== POINTER_BYTES) return false;
  return nearMiss.by.chain.some((frame) =>
    /\b(\w+)\s*,\s*sizeof\s*\(?\s*\1\s*[,)]/.test(scene.textOf(frame)),
  );
}

function offsetsOf({ hazard: { nearMiss, subject, address } }: Scene): string {
  if (!nearMiss?.range || subject.kind === 'fixed') return '';
  const first = nearMiss.range.address - subject.address;
  const last = first + nearMiss.range.bytes - 1;
  return `: bytes ${count(first)} to ${count(last)}, and not byte ${count(address - subject.address)}`;
}

/** Undefined where no mistake about the unit could explain a short length. */
function unitOf(scene: Scene, operation: Actor): string | undefined {
  const { analysis } = scene;
  const { subject } = scene.hazard;
  const call = scene.callName(operation, '');
  // The registers count words too.
  if (call === '' || COUNTS_WORDS.test(call)) return '32-bit words';
  const type =
    subject.kind === 'symbol' ? analysis.link.program.objects.get(subject.id)?.type : undefined;
  return type && elementOf(type).size === 1 ? undefined : 'bytes, not elements';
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

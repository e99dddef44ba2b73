import type { Span } from '../../project/source';
import { nearMissNote, shortfall } from './near-miss';
import { levelName, type Account, type Scene } from './scene';

const rule = 'missing-invalidate';

function cachingAccess(scene: Scene, read: Span): string {
  const { holder } = scene.hazard;
  const span = holder && scene.siteOf(holder.chain[0]).span;
  const isSame = span?.file === read.file && span.start === read.start;
  return isSame ? 'an earlier pass of this read' : `the access at ${scene.where(holder, read)}`;
}

function capitalised(text: string): string {
  return text[0].toUpperCase() + text.slice(1);
}

export function staleRead(scene: Scene): Account {
  const { at, other, holder, level } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const message =
    `${capitalised(cachingAccess(scene, span))} brings ${scene.subject} into ${levelName(level)}; the transfer from ` +
    `${scene.where(other, span)} then writes memory behind the cache, so this read may get the old bytes. ` +
    shortfall(scene, span, 'Nothing invalidates them in between.', 'the read is before it');
  const related = scene.related(
    [holder, 'The access that caches the lines'],
    [other, 'The transfer that writes memory'],
  );
  return { rule, severity: 'error', span, message, related: [...related, ...nearMissNote(scene)] };
}

export function dirtyTarget(scene: Scene): Account {
  const { at, holder, level } = scene.hazard;
  const { span } = scene.call;
  const message =
    `The core writes ${scene.subject} at ${scene.where(holder, span)}, and those lines may still be dirty in ` +
    `${levelName(level)} while ${scene.callName(at, 'a write to a register')} has the DMA write to them; an eviction then ` +
    `overwrites the new data. ${shortfall(scene, span, 'Nothing invalidates them before the transfer.', 'dirty lines must go before the transfer starts')}`;
  const related = scene.related(
    [holder, 'The write that leaves dirty lines'],
    [at, 'The incoming transfer'],
  );
  return { rule, severity: 'error', span, message, related: [...related, ...nearMissNote(scene)] };
}

export function overwritten(scene: Scene): Account {
  const { at, other, holder } = scene.hazard;
  const { span } = scene.siteOf((holder ?? at).chain[0]);
  const message =
    `This write goes to a line that was cached before the transfer from ${scene.where(other, span)} wrote ` +
    `${scene.subject}. The whole line goes back to memory, so the use at ${scene.where(at, span)} may get bytes ` +
    'from before the transfer. Nothing invalidates the line in between.';
  const related = scene.related(
    [other, 'The transfer whose data is overwritten'],
    [at, 'The use of the old bytes'],
  );
  return { rule, severity: 'error', span, message, related };
}

/** Whether a stream is still in the buffer depends on other traffic, which is not all known. */
export function stalePrefetch(scene: Scene): Account {
  const { at, other, holder } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const message =
    `The reads at ${scene.where(holder, span)} make the prefetcher run on into ${scene.subject} before the transfer from ` +
    `${scene.where(other, span)} writes it, so this read may get old bytes from the prefetch buffer. ` +
    'Cache operations do not clear that buffer: CSL_XMC_invalidatePrefetchBuffer does.';
  const related = scene.related(
    [holder, 'The reads that the prefetcher follows'],
    [other, 'The transfer that writes memory'],
  );
  return { rule, severity: 'warning', span, message, related };
}

export function staleShared(scene: Scene): Account {
  const { at, other, holder, level, kind } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const [writer, reader] =
    other?.core === at.core
      ? ['The transfer', 'the core']
      : [`Core ${other?.core}`, `core ${at.core}`];
  const start = `${writer} writes ${scene.subject} at ${scene.where(other, span)}, but ${reader}`;
  const message =
    kind === 'stale-poll'
      ? `${start} polls the copy in its own ${levelName(level)}, and may never see the change. Nothing in the loop invalidates it; volatile does not bypass the cache.`
      : `${start} may still hold the lines in ${levelName(level)} from ${cachingAccess(scene, span)}, and read old bytes. ` +
        shortfall(scene, span, 'Nothing invalidates them after the wait.', 'the read is before it');
  const related = scene.related(
    [other, `${writer} writes it here`],
    [holder, 'The access that caches the lines'],
  );
  return { rule, severity: 'error', span, message, related: [...related, ...nearMissNote(scene)] };
}

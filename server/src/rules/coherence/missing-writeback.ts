import { nearMissNote, shortfall } from './near-miss';
import { levelName, type Account, type Scene } from './scene';

export function dirtySource(scene: Scene): Account {
  const { at, holder, level } = scene.hazard;
  const { span } = scene.call;
  const message =
    `The core writes ${scene.subject} at ${scene.where(holder, span)}, and the new bytes may still be in ` +
    `${levelName(level)} when ${scene.callName(at, 'a write to a register')} has the DMA read them from memory. ` +
    shortfall(
      scene,
      span,
      'Nothing writes them back first.',
      'it must finish before the transfer starts',
    );
  const related = scene.related(
    [holder, 'The write that stays in the cache'],
    [at, 'The transfer that reads old bytes'],
  );
  return {
    rule: 'missing-writeback',
    severity: 'error',
    span,
    message,
    related: [...related, ...nearMissNote(scene)],
  };
}

/** Only the first turn of the ring is wrong, and the lines may have been evicted by then. */
export function dirtyStart(scene: Scene): Account {
  const { at, holder, level } = scene.hazard;
  const { span } = scene.call;
  const message =
    `The core writes ${scene.subject} at ${scene.where(holder, span)}, and the new bytes may still be in ` +
    `${levelName(level)} when ${scene.callName(at, 'a write to a register')} starts the ring that sends them. ` +
    'Nothing writes them back at start-up, so its first turn may send old bytes.';
  const related = scene.related([holder, 'The write that stays in the cache']);
  return { rule: 'missing-writeback', severity: 'warning', span, message, related };
}

export function unpublished(scene: Scene): Account {
  const { at, other, level, latent } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const reader = latent ? 'a core with a later part of it' : `core ${other?.core}`;
  const message =
    `Core ${at.core} writes ${scene.subject}, and the new bytes may stay in its ${levelName(level)}, ` +
    `so ${reader} reads old ones from memory at ${scene.where(other, span)}. ` +
    shortfall(
      scene,
      span,
      'Nothing writes them back.',
      'the flag, message or unlock that hands the data over is before it',
    );
  const related = scene.related([other, `Core ${other?.core} reads it here`]);
  return {
    rule: 'missing-writeback',
    severity: latent ? 'warning' : 'error',
    span,
    message,
    related: [...related, ...nearMissNote(scene)],
  };
}

/** Only a transfer proves that the bytes were wanted; the core may read a buffer just to warm it. */
export function discarded(scene: Scene): Account {
  const { at, other, holder } = scene.hazard;
  const { span } = scene.siteOf(scene.frameBeside(other ?? at, holder));
  const isTransfer = scene.siteOf(at.chain[0]).kind !== 'read';
  const message =
    `The core writes ${scene.subject} at ${scene.where(holder, span)}, and ${scene.callName(other, 'this invalidate')} ` +
    `throws the new bytes away instead of writing them back, so ${isTransfer ? 'the transfer' : 'the read'} at ` +
    `${scene.where(at, span)} may get old ones.`;
  const related = scene.related(
    [holder, 'The write that is lost'],
    [at, 'The use of the lost bytes'],
  );
  return isTransfer
    ? { rule: 'missing-writeback', severity: 'error', span, message, related }
    : { rule: 'cache-op-misuse', severity: 'warning', span, message, related };
}

import { hexAddress } from '../../analysis/wording';
import { levelName, type Account, type Scene } from './scene';

export function falseSharing(scene: Scene): Account {
  const { at, other, address, level, latent, subject, buffer, range } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const lineBytes = scene.analysis.target?.device[level].lineBytes ?? 0;
  const own = scene.memberHolding(subject, { address, bytes: 1 }) ?? scene.nameOf(subject, at);
  const rival = (range && scene.memberHolding(buffer, range)) ?? scene.nameOf(buffer, other);
  const condition = latent ? 'If both ever hold the line at once, the' : 'The';
  const message =
    `Core ${at.core} writes ${own}, and core ${other?.core} writes ${own === rival ? 'other bytes of it' : rival} at ` +
    `${scene.where(other, span)}, in the same ${lineBytes}-byte line at ${hexAddress(address - (address % lineBytes))}. ` +
    `${condition} later write-back from ${levelName(level)} carries the whole line and undoes the other core's write. ` +
    'Give each core lines of its own.';
  const related = scene.related([other, `Core ${other?.core} writes the line here`]);
  return { rule: 'false-sharing', severity: latent ? 'warning' : 'error', span, message, related };
}

export function alias(scene: Scene): Account {
  const { at, other, holder, address, level } = scene.hazard;
  const { span } = scene.siteOf(at.chain[0]);
  const sequence = other
    ? `The write at ${scene.where(other, span)} goes through another address of this memory, while ${levelName(level)} may hold ${scene.subject} from ${scene.where(holder, span)}, so this read may get old bytes.`
    : `This access reaches the memory of ${scene.subject} (${hexAddress(address)}) through another address, while the write at ${scene.where(holder, span)} may still be in ${levelName(level)}.`;
  const message = `${sequence} The caches do not know that the two addresses are one memory.`;
  const related = scene.related(
    [other, 'The write through the alias'],
    [holder, 'The access through the cache'],
  );
  return { rule: 'false-sharing', severity: 'error', span, message, related };
}

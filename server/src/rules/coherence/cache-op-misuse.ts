import { count } from '../../analysis/wording';
import { levelName, type Account, type Scene } from './scene';

const WORD_COUNTER = 2 ** 16;

export function misuse(scene: Scene): Account {
  const { at, other, holder, kind } = scene.hazard;
  const operation = kind === 'unfinished' && other ? other : at;
  const { span } = scene.siteOf(operation.chain[0]);
  const message = `${scene.callName(operation, 'This operation')} ${faultOf(scene, (actor) => scene.where(actor, span))}`;
  const related = scene.related(
    [holder, 'The write that is lost'],
    [other && at, 'What overtakes the operation'],
  );
  return { rule: 'cache-op-misuse', severity: 'warning', span, message, related };
}

function faultOf(scene: Scene, where: (actor: Scene['hazard']['holder']) => string): string {
  const { at, holder, kind, level, range } = scene.hazard;
  const device = scene.analysis.target?.device.name;
  const bytes = range?.bytes ?? 0;
  switch (kind) {
    case 'count-overflow':
      return (
        `is given ${count(bytes)} bytes of ${scene.buffer}, but its counter holds at most ${count(WORD_COUNTER - 1)} words, ` +
        `so it covers only ${count(4 * (Math.ceil(bytes / 4) % WORD_COUNTER))} bytes. Split the range, or use the global operation.`
      );
    case 'no-effect':
      return `does nothing on the ${device} while L2 is all SRAM, so ${scene.buffer} stays in L1D. Use the L1D operation.`;
    case 'unavailable':
      return `asks for an operation on ${levelName(level)} that the ${device} does not have. Use write-back-invalidate.`;
    case 'unfinished':
      return `does not wait, and may not have reached all of ${scene.subject} when ${scene.callName(at, 'the access')} at ${where(at)} uses it.`;
    case 'dirty-resize':
      return `changes the size of L2 while the write to ${scene.subject} at ${where(holder)} may still be in it. The ${device} does not write back by itself.`;
    default:
      return `invalidates all of ${levelName(level)}, and so throws away dirty data: the write to ${scene.subject} at ${where(holder)}, and the stack. Use write-back-invalidate.`;
  }
}

import { nameOfSymbol } from '../../analysis/objects';
import { levelName, type Account, type Frame, type Scene } from './scene';

export function staleCode(scene: Scene): Account {
  const { at, other, holder, kind, level } = scene.hazard;
  const { span } = scene.siteOf(callOfCode(scene));
  const code = runsData(scene)
    ? `the code in ${scene.subject}`
    : nameOfSymbol(scene.analysis, at.chain[0].function);
  const change = other
    ? `the write at ${scene.where(other, span)} replaced it`
    : 'another overlay took its place';
  const message =
    kind === 'dirty-code'
      ? `The core writes ${code} at ${scene.where(holder, span)}, and the new bytes may still be in L1D, where L1P does not look. Write them back and invalidate L1P before this call.`
      : `${levelName(level)} may still hold the code that ran at this address before ${change}, so this call of ${code} may run old instructions. Nothing invalidates ${levelName(level)} in between.`;
  const related = scene.related(
    [other, 'The code is replaced here'],
    [holder, kind === 'dirty-code' ? 'The write that stays in L1D' : 'The code that was cached'],
  );
  return { rule: 'stale-code', severity: 'error', span, message, related };
}

/** A function's code is fetched inside it, but what the user can mend is its call. */
export function callOfCode(scene: Scene): Frame {
  const [fetch, caller = fetch] = scene.hazard.at.chain;
  return runsData(scene) ? fetch : caller;
}

function runsData({ analysis, hazard }: Scene): boolean {
  return (
    hazard.subject.kind !== 'symbol' || !analysis.link.program.functions.has(hazard.subject.id)
  );
}

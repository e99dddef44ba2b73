import { sceneOf } from '../../rules/coherence';
import type { Fixer } from '../fix';
import { textAt } from '../linking/script-edits';
import { anchorsAround, insertAfter } from './insertion';
import { isRepeatable } from './ranges';

/** The register that starts a cache operation reads as zero once that has ended. */
export const awaitRegister: Fixer = {
  rules: ['cache-op-misuse'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    const frame = scene?.hazard.kind === 'unfinished' ? scene.hazard.other?.chain[0] : undefined;
    if (!scene || !frame || scene.siteOf(frame).kind !== 'write') return;
    const anchor = anchorsAround(scene, frame).at(-1);
    const store = anchor?.statement.kind === 'expression' ? anchor.statement.expression : undefined;
    if (!anchor || store?.kind !== 'assign') return;
    const { target, span } = store;
    const isVolatile =
      target.kind === 'member'
        ? target.field.volatile
        : target.kind === 'deref' &&
          target.pointer.type.kind === 'pointer' &&
          target.pointer.type.targetVolatile;
    const register = /^([^=]*?)\s*\|?=/.exec(textAt(analysis.sources, span))?.[1];
    if (!isVolatile || !register || !isRepeatable(target)) return;
    yield {
      title: `Wait until ${register} is 0`,
      edits: insertAfter(analysis, anchor, [`while (${register} != 0) {}`]),
    };
  },
};

import { similarRanges, unknownRanges } from '../../rules/linking/unknown-memory';
import type { Fixer } from '../fix';
import { sameStart, textAt } from './script-edits';

export const correctRangeName: Fixer = {
  rules: ['unknown-memory'],
  *propose(finding, analysis) {
    const unknown = unknownRanges(analysis).find(({ uses }) =>
      sameStart(uses[0].span, finding.span),
    );
    // Where a macro gives the name, its definition is what needs the change.
    if (!unknown?.uses.every(({ span, text }) => textAt(analysis.sources, span) === text)) return;
    for (const text of similarRanges(unknown.name, analysis.link.script)) {
      const edits = unknown.uses.map(({ span }) => ({ span, text }));
      yield { title: `Change ${unknown.name} to ${text}`, edits };
    }
  },
};

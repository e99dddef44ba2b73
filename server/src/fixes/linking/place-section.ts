import type { Analysis } from '../../analysis/analysis';
import type { OutputSection } from '../../linker/placement/layout';
import { runAllocation } from '../../linker/placement/units';
import { outputSections } from '../../linker/script/script';
import { rangesWithRoom } from '../../rules/linking/spare-memory';
import { unplacedSections } from '../../rules/linking/unplaced-section';
import type { Fixer } from '../fix';
import { NEAR_SECTIONS } from '../layout/memories';
import { appendRule, sameStart } from './script-edits';

/** Adds a rule that puts the section with others of its kind, or else where there is room. */
export const placeSection: Fixer = {
  rules: ['unplaced-section'],
  *propose(finding, analysis) {
    const section = unplacedSections(analysis).find(
      (each) =>
        sameStart(each.span, finding.span) &&
        finding.message.includes(` ${each.section.baseName} (`),
    )?.section;
    if (!section || /["\r\n]/.test(section.baseName)) return;
    const roomy = rangesWithRoom(analysis, section.size, section.align).map(({ name }) => name);
    const name = /^\.\w+$/.test(section.baseName) ? section.baseName : `"${section.baseName}"`;
    for (const range of new Set([...rangesOfKin(section, analysis), ...roomy])) {
      const edits = appendRule([`${name} > ${range}`], analysis);
      if (edits.length > 0) yield { title: `Place ${section.baseName} in ${range}`, edits };
    }
  },
};

function rangesOfKin({ baseName, kind }: OutputSection, { link }: Analysis): string[] {
  const far =
    kind === 'code' ? ['.text'] : kind === 'initialized' ? ['.const', '.far'] : ['.far', '.bss'];
  return (NEAR_SECTIONS.includes(baseName) ? NEAR_SECTIONS : far).flatMap((kin) => {
    const entry = link.script.sections.find((each) =>
      outputSections([each]).some(({ name }) => name.text === kin),
    );
    return (entry && runAllocation(entry)?.ranges.at(0)?.text) ?? [];
  });
}

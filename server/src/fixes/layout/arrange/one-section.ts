import type { Analysis } from '../../../analysis/analysis';
import type { CObject } from '../../../c/model';
import type { TextEdit } from '../../../project/source';
import { sameStart } from '../../linking/script-edits';
import { freshName } from '../../text/names';
import { aboveDefinition, isFunction, pragma, sectionChange } from '../pragmas';
import type { Block, Slot } from './plan';

/**
 * Edits that make a block one input section of one file, with padding arrays for its gaps.
 *
 * Only there does source order hold and unreferenced padding survive: the linker sorts input
 * sections by size and drops those that nothing uses. Absent where the members cannot share one.
 */
export function asOneSection(analysis: Analysis, block: Block): TextEdit[] | undefined {
  if (!canShareSection(block)) return undefined;
  const section = sectionFor(analysis, block);
  return block.slots.flatMap(({ member: { symbol }, gap }, index) => {
    const { lines, edits } = sectionChange(symbol, section);
    if (isFunction(symbol)) return [...edits, ...aboveDefinition(analysis, symbol, lines)];
    const padding = gap > 0 ? paddingLines(analysis, symbol, section, gap) : [];
    const startsBlock = index === 0 && !symbol.align && !symbol.bank;
    const alignment = startsBlock ? [pragma('DATA_ALIGN', symbol, block.alignment)] : [];
    return [...edits, ...aboveDefinition(analysis, symbol, [...padding, ...lines, ...alignment])];
  });
}

function canShareSection({ slots, range }: Block): boolean {
  const [{ member: first, gap }] = slots;
  const follows = ({ member: { symbol }, gap: before }: Slot, index: number): boolean => {
    const previous = slots[index - 1]?.member.symbol;
    const isInOrder = !previous || previous.span.start < symbol.span.start;
    return (
      isInOrder &&
      !(previous && before > 0 && sameStart(previous.declarationSpan, symbol.declarationSpan))
    );
  };
  const isAlike = ({ member }: Slot): boolean =>
    member.home === range &&
    member.symbol.span.file === first.symbol.span.file &&
    member.usualSection === first.usualSection &&
    member.symbol.section?.name === first.symbol.section?.name &&
    (member.symbol.section !== undefined || member.placed.section === member.usualSection);
  return gap === 0 && slots.every(follows) && slots.every(isAlike);
}

/** A subsection of the members' section needs no rule in the linker file. */
function sectionFor({ link }: Analysis, { slots }: Block): string {
  const [{ member: first }] = slots;
  const stated = first.symbol.section?.name;
  const subsection = `${stated ?? first.usualSection}:${first.symbol.name}_group`;
  if (stated === undefined) return subsection;
  const [from, to] = [first.symbol.span.start, slots[slots.length - 1].member.symbol.span.start];
  const between = [...link.program.objects.values(), ...link.program.functions.values()].filter(
    ({ section, span }) =>
      section?.name === stated &&
      span.file === first.symbol.span.file &&
      from <= span.start &&
      span.start <= to,
  );
  return between.length === slots.length ? stated : subsection;
}

function paddingLines(analysis: Analysis, next: CObject, section: string, bytes: number): string[] {
  const name = freshName(analysis, next.span.file, `${next.name}_pad`);
  // All objects of a section must agree in being constant and in being initialised.
  const qualifier = next.const ? 'const ' : '';
  const initializer = next.initializer ? ' = { 0 }' : '';
  return [
    pragma('DATA_SECTION', { name, file: next.file }, `"${section}"`),
    `${qualifier}char ${name}[${bytes}]${initializer}; /* shifts ${next.name} in the cache */`,
  ];
}

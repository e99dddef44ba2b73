import type { Analysis } from '../../../analysis/analysis';
import {
  allEntries,
  outputSections,
  type OutputSection,
  type SectionEntry,
} from '../../../linker/script/script';
import type { TextEdit } from '../../../project/source';
import { appendRule, hexNumber } from '../../linking/script-edits';
import { rulesOf } from '../../safety/pinned-sections';
import { indentStep, linesBefore, removal } from '../../text/lines';
import { aboveDefinition, sectionChange } from '../pragmas';
import type { Member } from './member';
import type { Block, Slot } from './plan';

/**
 * Edits that give each member a section of its own, and each block a GROUP of them. The linker keeps
 * a GROUP's order and its holes, whatever the files and sizes. Absent without a file to write it in.
 */
export function asLinkerGroups(
  analysis: Analysis,
  blocks: readonly Block[],
): TextEdit[] | undefined {
  if (blocks.length === 0) return [];
  if (blocks.some(({ range }) => !range.span)) return undefined;
  const slots = blocks.flatMap((block) => block.slots);
  const names = sectionNames(analysis, slots);
  const replaced = slots.flatMap(({ member }) => ownRule(analysis, member) ?? []);
  // An input list takes subsections too, and the first list that matches wins.
  const rival = analysis.link.script.sections.find(
    (entry) =>
      slots.some(({ member }) => rulesOf(analysis, member.placed.section).includes(entry)) &&
      outputSections([entry]).some((rule) => !replaced.includes(rule) && hasInputList(rule)),
  );
  const step = indentStep(analysis.sources, blocks[0].range.span?.file ?? '');
  const lines = blocks.flatMap((block) => {
    const rules = block.slots.map((slot) =>
      memberRule(names.get(slot) ?? '', slot.gap, rival !== undefined),
    );
    const place = `> ${block.range.name}, align(${block.alignment})`;
    if (rules.length === 1) return `${rules[0]} ${place}`;
    return ['GROUP', '{', ...rules.map((rule) => step + rule), `} ${place}`];
  });
  const rule = rival
    ? [linesBefore(analysis.sources, rival.span, lines)]
    : appendRule(lines, analysis);
  if (rule.length === 0) return undefined;
  const pragmas = [...names].flatMap(([{ member }, name]) => {
    const change = sectionChange(member.symbol, name);
    return [...change.edits, ...aboveDefinition(analysis, member.symbol, change.lines)];
  });
  const emptied = emptiedEntries(analysis.link.script.sections, replaced);
  return [...pragmas, ...rule, ...emptied.map(({ span }) => removal(analysis.sources, span))];
}

function memberRule(name: string, gap: number, listsInputs: boolean): string {
  if (gap > 0) return `${name} { . += ${hexNumber(gap)}; *(${name}) }`;
  return listsInputs ? `${name} { *(${name}) }` : name;
}

/** Subsections, so that a build with another linker file still places them as before. */
function sectionNames(analysis: Analysis, slots: readonly Slot[]): Map<Slot, string> {
  const taken = new Set(allEntries(analysis.link.script.sections).map(({ name }) => name?.text));
  const names = new Map<Slot, string>();
  for (const slot of slots) {
    const { symbol, usualSection, home } = slot.member;
    const parent =
      slot.range === home ? (symbol.section?.name.split(':')[0] ?? usualSection) : usualSection;
    const wanted = `${/^\.?\w+$/.test(parent) ? parent : usualSection}:${symbol.name}`;
    let name = wanted;
    for (let number = 2; taken.has(name); number++) name = `${wanted}${number}`;
    taken.add(name);
    names.set(slot, ownRule(analysis, slot.member)?.name.text ?? name);
  }
  return names;
}

/** The rule of a section that holds this member alone. The GROUP takes its place and its name. */
function ownRule(analysis: Analysis, { symbol, placed }: Member): OutputSection | undefined {
  const rule = rulesOf(analysis, placed.section).at(-1);
  if (
    rule?.kind !== 'section' ||
    rule.name.text !== symbol.section?.name ||
    !/^\.?\w[\w:]*$/.test(rule.name.text)
  )
    return undefined;
  const { objects, functions } = analysis.link.program;
  const users = [...objects.values(), ...functions.values()].filter(
    ({ section }) => section?.name === rule.name.text,
  );
  const pieces = analysis.layout.sections.find(({ name }) => name === placed.section)?.pieces ?? [];
  return users.length === 1 && pieces.filter(({ size }) => size > 0).length === 1
    ? rule
    : undefined;
}

function hasInputList({ contents }: OutputSection): boolean {
  return contents.some(({ kind }) => kind === 'input');
}

/** A group goes as a whole once all its members have gone. */
function emptiedEntries(
  entries: readonly SectionEntry[],
  gone: readonly OutputSection[],
): SectionEntry[] {
  return entries.flatMap((entry) => {
    const rules = outputSections([entry]);
    if (rules.length > 0 && rules.every((rule) => gone.includes(rule))) return [entry];
    return entry.kind === 'section' ? [] : emptiedEntries(entry.members, gone);
  });
}

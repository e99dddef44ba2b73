import { nameOf } from '../../project/paths';
import { matchesPattern, selectsSection } from '../script/patterns';
import {
  outputSections,
  type Assignment,
  type InputSpecification,
  type LinkerScript,
  type OutputSection as SectionRule,
} from '../script/script';
import { fileStem } from './map-index';
import { baseSection, groupBy, isTrampoline, type Piece } from './piece';

/** An output section whose inputs are chosen but not yet arranged. */
export interface Draft {
  name: string;
  rule?: SectionRule;
  /** In written order. The linker may reorder the pieces within one list. */
  items: (Piece[] | Assignment)[];
  /** From LOCATION. */
  address?: number;
}

export function piecesOf(draft: Draft): Piece[] {
  return draft.items.filter((item) => Array.isArray(item)).flat();
}

/**
 * Hands each piece to the first input list that matches it, else to the rule named after its nearest
 * supersection, else to a new section of its base name.
 */
export function gather(pieces: Piece[], script: LinkerScript): Draft[] {
  const rules = outputSections(script.sections);
  const remaining = new Set(pieces.filter((piece) => piece.address === undefined));
  const drafts = rules.map((rule): Draft => {
    const items = rule.contents.map((content) =>
      content.kind === 'input' ? claim(content, remaining) : content,
    );
    return { name: rule.name.text, rule, items };
  });
  const byName = groupBy(drafts, (draft) => draft.name);
  const nameFor = (piece: Piece): string =>
    supersections(piece.home ?? piece.name).find((name) => byName.has(name)) ?? defaultName(piece);
  for (const [name, group] of groupBy(remaining, nameFor)) {
    const draft = byName.get(name)?.[0];
    if (!draft) drafts.push({ name, items: [group] });
    else draft.items.push(group);
  }
  for (const piece of pieces) {
    if (piece.address === undefined) continue;
    const name = piece.mapped?.section.name ?? `.TI.bound:${piece.members[0].id}`;
    drafts.push({ name, items: [[piece]], address: piece.address });
  }
  return drafts;
}

/** A command file that is not at hand may have chosen the section that the map shows. */
function defaultName(piece: Piece): string {
  if (piece.mapped) return unsplitName(piece.mapped.section.name);
  return baseSection(piece.home ?? piece.name);
}

export function unsplitName(name: string): string {
  return name.replace(/(?<=.)\.\d+$/, '');
}

/** `a:b:c`, `a:b`, `a`. */
function supersections(name: string): string[] {
  const parts = name.split(':');
  return parts.map((_, dropped) => parts.slice(0, parts.length - dropped).join(':'));
}

function claim(specification: InputSpecification, remaining: Set<Piece>): Piece[] {
  const claimed = [...remaining].filter(
    (piece) =>
      !isTrampoline(piece) &&
      matchesSection(specification, piece) &&
      matchesFile(specification, piece),
  );
  for (const piece of claimed) remaining.delete(piece);
  return claimed;
}

function matchesSection({ sections }: InputSpecification, piece: Piece): boolean {
  if (sections.length === 0) return true;
  return sections.some(
    ({ text }) =>
      selectsSection(text, piece.name) ||
      (piece.home !== undefined && selectsSection(text, piece.home)),
  );
}

function matchesFile({ file, members }: InputSpecification, piece: Piece): boolean {
  const isMember = members.length === 0 || members.some(({ text }) => namesObject(text, piece));
  if (!file || file.text === '*') return isMember;
  if (piece.library === undefined) return members.length === 0 && namesObject(file.text, piece);
  return isMember && namesLibrary(lastPart(file.text), piece.library);
}

/** The extension of an object file depends on the build system, so it is not compared. */
function namesObject(pattern: string, { object }: Piece): boolean {
  if (matchesPattern(lastPart(pattern), object.toLowerCase())) return true;
  return /\.(obj|o\w*)$/i.test(pattern) && matchesPattern(fileStem(pattern), fileStem(object));
}

/** An index library such as `mathlib.lib` or `libc.a` stands for the variant that the link picks. */
function namesLibrary(pattern: string, library: string): boolean {
  if (matchesPattern(pattern, library.toLowerCase())) return true;
  if (pattern === 'libc.a') return library.startsWith('rts');
  return pattern.endsWith('.lib') && fileStem(pattern) === fileStem(library);
}

function lastPart(path: string): string {
  return nameOf(path).toLowerCase();
}

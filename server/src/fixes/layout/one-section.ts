import type { Analysis } from '../../analysis/analysis';
import type { CObject } from '../../c/model';
import { grammarOfSource } from '../../c/parsers';
import { conventionsOf, defaultSection } from '../../linker/placement/conventions';
import type { TextEdit } from '../../project/source';
import { textOf } from './array-shape';

/**
 * Edits that put objects of one file in one input section, with padding before some of them.
 *
 * Only there does source order hold and unreferenced padding survive: the linker sorts input
 * sections by size and drops those that nothing uses. Absent where the objects cannot share one.
 */
export function inOneSection(
  analysis: Analysis,
  objects: CObject[],
  padding: ReadonlyMap<CObject, number>,
): TextEdit[] | undefined {
  const section = commonSection(analysis, objects);
  if (section === undefined) return undefined;
  const edits: TextEdit[] = [];
  for (const object of objects) {
    const bytes = padding.get(object);
    const start = insertionPoint(analysis, object);
    const sharesDeclaration = edits.some(({ span }) => span.start === start);
    if (start === undefined || (sharesDeclaration && padding.size > 0)) return undefined;
    const lines = [
      ...(bytes === undefined ? [] : paddingLines(analysis, object, section, bytes)),
      ...(object.section ? [] : [sectionPragma(object.name, section)]),
    ];
    const text = lines.map((line) => `${line}\n`).join('');
    edits.push({ span: { file: object.file, start, end: start }, text });
  }
  return edits.filter(({ text }) => text !== '');
}

/** A subsection of the objects' usual section needs no rule in the linker file. */
function commonSection({ link }: Analysis, objects: CObject[]): string | undefined {
  const [first] = objects;
  const editable = objects.every(
    ({ file, span, owner }) => file === first.file && span.file === file && owner === undefined,
  );
  if (!editable || grammarOfSource(first.file) !== 'c') return undefined;
  if (objects.some(({ section }) => section)) {
    return objects.every(({ section }) => section?.name === first.section?.name)
      ? first.section?.name
      : undefined;
  }
  const conventions = conventionsOf(link.options);
  const usual = new Set(objects.map((object) => defaultSection(object, conventions)));
  const [section] = usual;
  // DATA_SECTION makes an object far, which the near addressing of other files would not expect.
  if (usual.size > 1 || !['.far', '.fardata', '.const'].includes(section)) return undefined;
  return `${section}:${first.name}_group`;
}

/** The start of the declaration's line, or of the pragmas directly above it. */
function insertionPoint({ sources }: Analysis, { declarationSpan }: CObject): number | undefined {
  const before = textOf(sources, { ...declarationSpan, start: 0, end: declarationSpan.start });
  let start = before.lastIndexOf('\n') + 1;
  if (before.slice(start).trim() !== '') return undefined;
  while (start > 1) {
    const previous = before.lastIndexOf('\n', start - 2) + 1;
    if (!/^\s*#\s*pragma\s+DATA_/.test(before.slice(previous, start))) break;
    start = previous;
  }
  return start;
}

function paddingLines({ link }: Analysis, next: CObject, section: string, bytes: number): string[] {
  const { objects, functions } = link.program;
  const taken = new Set([...objects.values(), ...functions.values()].map(({ name }) => name));
  let name = `${next.name}_pad`;
  for (let number = 2; taken.has(name); number++) name = `${next.name}_pad${number}`;
  // All objects of a section must agree in being constant and in being initialised.
  const qualifier = next.const ? 'const ' : '';
  const initializer = next.initializer ? ' = { 0 }' : '';
  return [
    sectionPragma(name, section),
    `${qualifier}char ${name}[${bytes}]${initializer}; /* keeps ${next.name} clear of the array before it in the cache */`,
  ];
}

function sectionPragma(name: string, section: string): string {
  return `#pragma DATA_SECTION(${name}, "${section}")`;
}

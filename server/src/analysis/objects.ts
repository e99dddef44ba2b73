import type { MemoryObject, Place } from '#simcore/program/run';
import type { Site } from '../access/model';
import type { SymbolId } from '../c/model';
import type { Span } from '../project/source';
import type { Analysis, EntryRun } from './analysis';
import { hexAddress } from './wording';

/** An array, a heap block or a function, as findings and hovers speak of it. */
export interface Subject {
  /** The same in every run of one analysis. */
  key: string;
  name: string;
  symbol?: SymbolId;
  /** Where it is declared or allocated. */
  span?: Span;
  address: number;
  size: number;
  /** Subjects with one anchor keep their distance in every link. */
  anchor: string;
  /** Whether even its memory is a guess: an assumed buffer, or a symbol defined elsewhere. */
  guessed: boolean;
}

/** The anchor of everything whose address is certain. */
export const ABSOLUTE = 'absolute';

/** Many rows have one subject, and each is asked for many times. */
interface Subjects {
  byRow: (Subject | undefined)[];
  /** By function, by object, or by object and the name of the access. */
  distinct: Map<string | number, Subject>;
}

const subjectsOfRun = new WeakMap<EntryRun, Subjects>();

/** What a row accesses; for a row of cycles and code fetches, its function. */
export function subjectOfRow(analysis: Analysis, run: EntryRun, row: number): Subject {
  let subjects = subjectsOfRun.get(run);
  if (!subjects) {
    subjects = { byRow: new Array<Subject>(run.rows.length), distinct: new Map() };
    subjectsOfRun.set(run, subjects);
  }
  return (subjects.byRow[row] ??= sharedSubject(analysis, run, row, subjects));
}

function sharedSubject(
  analysis: Analysis,
  run: EntryRun,
  row: number,
  { distinct }: Subjects,
): Subject {
  const { rows, contexts, objects } = run.record;
  const { object, context } = rows[row];
  const [id, { name }] = [contexts[context].function, run.rows[row].site];
  const key =
    object === undefined ? id : objects[object].kind === 'symbol' ? object : `${object} ${name}`;
  let subject = distinct.get(key);
  if (subject) return subject;
  if (object === undefined) subject = symbolSubject(analysis, run, id);
  else subject = objectSubject(analysis, run, objects[object], name);
  distinct.set(key, subject);
  return subject;
}

export function nameOfSymbol({ link }: Pick<Analysis, 'link'>, id: SymbolId): string {
  return (link.program.objects.get(id) ?? link.program.functions.get(id))?.name ?? id;
}

/** The bytes between the first and the last that these rows access, for each subject. */
export function footprints(
  analysis: Analysis,
  run: EntryRun,
  rows: readonly number[],
  scope: 'data' | 'with code' = 'data',
): Footprint[] {
  const found = new Map<string, Footprint>();
  for (const row of rows) {
    const { object, low, high } = run.record.rows[row];
    const isCode = object === undefined;
    if (isCode ? scope === 'data' : high < low) continue;
    const subject = subjectOfRow(analysis, run, row);
    const start = isCode ? subject.address : low;
    const end = isCode ? start + subject.size : high + (run.rows[row].site.size ?? 1);
    let footprint = found.get(subject.key);
    if (!footprint) found.set(subject.key, (footprint = { subject, low: start, end, rows: [] }));
    footprint.low = Math.min(footprint.low, start);
    footprint.end = Math.max(footprint.end, end);
    footprint.rows.push(row);
  }
  return [...found.values()];
}

/** The longest regular step of the rows, in bytes. */
export function strideOf(run: EntryRun, rows: readonly number[]): number | undefined {
  const strides = rows.flatMap((row) => {
    const { stride } = run.record.rows[row];
    return stride === undefined ? [] : stride / (run.rows[row].site.unrolled ?? 1);
  });
  return strides.length > 0
    ? strides.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a))
    : undefined;
}

export interface Footprint {
  subject: Subject;
  low: number;
  end: number;
  rows: number[];
}

export function objectSubject(
  analysis: Analysis,
  run: EntryRun,
  object: MemoryObject,
  accessName?: string,
): Subject {
  const { address, size } = object;
  const common = { key: `${object.kind} ${address}`, address, size, guessed: false };
  switch (object.kind) {
    case 'symbol':
      return { ...symbolSubject(analysis, run, object.id), address, size };
    case 'stack': {
      // The stack is one object to the engine, but its local arrays are told apart by name.
      const name = accessName === undefined ? 'the stack' : `${accessName} (stack)`;
      return { ...common, key: name, name, anchor: anchorOf(run, run.layout.stack.section) };
    }
    case 'fixed':
      return { ...common, name: `the buffer at ${hexAddress(address)}`, anchor: ABSOLUTE };
    case 'heap': {
      const span = siteAt(analysis, run, object.place)?.span;
      const name = `${accessName ?? 'a block'} (heap)`;
      return { ...common, name, span, anchor: anchorOf(run, run.layout.heap.section) };
    }
    case 'assumed': {
      const site = siteAt(analysis, run, object.place);
      const name = site?.name ?? accessName ?? 'an unknown buffer';
      return { ...common, name, span: site?.span, anchor: common.key, guessed: true };
    }
  }
}

function symbolSubject({ link }: Analysis, run: EntryRun, id: SymbolId): Subject {
  const declared = link.program.objects.get(id) ?? link.program.functions.get(id);
  const placed = run.layout.symbols.get(id);
  const guessed = !placed || (placed.status === 'external' && placed.placement !== 'map');
  const key = `symbol ${id}`;
  return {
    key,
    name: declared?.name ?? id,
    symbol: id,
    span: declared?.span,
    address: placed?.address ?? 0,
    size: placed?.size ?? 0,
    anchor: guessed ? key : placed.baseKnown ? ABSOLUTE : placed.section,
    guessed,
  };
}

function anchorOf(run: EntryRun, sectionName: string): string {
  const section = run.layout.sections.find(({ name }) => name === sectionName);
  return section?.baseKnown ? ABSOLUTE : sectionName;
}

function siteAt(analysis: Analysis, run: EntryRun, place: Place): Site | undefined {
  return analysis.model?.sitesOf(run.record.contexts[place.context].function)[place.site];
}

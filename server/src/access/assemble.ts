import type {
  AccessProgram,
  Contents,
  ContentsPart,
  Routine,
  Value,
} from '#simcore/program/program';
import { forEachStatement, valuesOf } from '#simcore/program/statements';
import { forEachPart } from '#simcore/program/values';
import { createHash } from 'node:crypto';
import type { CObject, CProgram, SymbolId } from '../c/model';
import { reachableFrom, type Root } from './entries';
import type { Cell, Effects } from './flow/effects';
import type { Slice } from './flow/slice';
import type { Entry } from './model';

export interface AssemblyInputs {
  program: CProgram;
  effects: Effects;
  slice: Slice;
  roots: Root[];
  touchesStack: boolean;
  /** Objects that start known although they are volatile. */
  selectors?: ReadonlySet<SymbolId>;
  contentsOf(object: CObject): ContentsPart[];
}

/** What a function or an initialiser names, and a digest of it. */
interface Summary {
  symbols: SymbolId[];
  fixedAddresses: number[];
  digest: string;
}

const summaries = new WeakMap<Routine | ContentsPart[], Summary>();

/** Puts together, for each entry, the functions that it reaches and the values that it starts from. */
export class Assembler {
  private readonly needed: Set<SymbolId>;
  private readonly writers = new Map<SymbolId, Set<SymbolId>>();

  constructor(private readonly inputs: AssemblyInputs) {
    this.needed = symbolsIn(inputs.slice.needed);
    for (const root of inputs.roots) {
      for (const id of symbolsIn(inputs.effects.writtenByFunction(root.function))) {
        this.writers.set(id, (this.writers.get(id) ?? new Set<SymbolId>()).add(root.function));
      }
    }
  }

  /** `routine` is the entry's function as it runs when called from outside. */
  entry(root: Root, routine: Routine): Entry {
    const { effects, slice, touchesStack } = this.inputs;
    const [, ...callees] = reachableFrom(root.function, (id) => effects.calleesOfFunction(id));
    const functions = [routine, ...callees.flatMap((id) => slice.routines.get(id) ?? [])];
    const symbols = new Set(functions.map(({ id }) => id));
    const fixedAddresses = new Set<number>();
    const hash = createHash('sha256').update(`${root.kind} ${touchesStack}`);
    const include = (summary: Summary): void => {
      for (const id of summary.symbols) symbols.add(id);
      for (const address of summary.fixedAddresses) fixedAddresses.add(address);
      hash.update(summary.digest);
    };
    for (const each of functions) include(summaryOf(each));

    const contents: Contents[] = [];
    for (const id of symbols) {
      const object = this.inputs.program.objects.get(id);
      if (!object || !this.needed.has(id) || !this.startsKnown(object, root)) continue;
      const parts = this.inputs.contentsOf(object);
      contents.push({ id, parts });
      hash.update(id);
      include(summaryOf(parts));
    }
    const program: AccessProgram = {
      functions,
      symbols: [...symbols],
      contents,
      fixedAddresses: [...fixedAddresses],
      touchesStack,
      repeats: root.kind !== 'main' && root.kind !== 'forced',
      leavesEndlessLoops: root.kind === 'forced',
    };
    return { ...root, program, fingerprint: hash.digest('base64') };
  }

  private startsKnown(object: CObject, root: Root): boolean {
    if (object.defined && this.inputs.selectors?.has(object.id)) return true;
    if (!object.defined || object.volatile) return false;
    if (object.const || object.literal) return true;
    const writers = this.writers.get(object.id);
    if (!writers) return object.initializer !== undefined || object.type.kind !== 'array';
    return root.kind !== 'forced' && writers.size === 1 && writers.has(root.function);
  }
}

function symbolsIn(cells: Iterable<Cell>): Set<SymbolId> {
  const symbols = new Set<SymbolId>();
  for (const { target } of cells) if (target.kind === 'symbol') symbols.add(target.id);
  return symbols;
}

function summaryOf(subject: Routine | ContentsPart[]): Summary {
  const known = summaries.get(subject);
  if (known) return known;
  const [symbols, fixedAddresses] = [new Set<SymbolId>(), new Set<number>()];
  const note = (value: Value): void =>
    forEachPart(value, (part) => {
      if (part.op === 'symbol') symbols.add(part.id);
      if (part.op === 'constant' && part.isAddress) fixedAddresses.add(Number(part.value));
    });
  if (Array.isArray(subject)) {
    for (const part of subject) if ('value' in part) note(part.value);
  } else forEachStatement(subject.body, (statement) => valuesOf(statement).forEach(note));
  const summary = {
    symbols: [...symbols],
    fixedAddresses: [...fixedAddresses],
    digest: digestOf(subject),
  };
  summaries.set(subject, summary);
  return summary;
}

export function digestOfRoutine(routine: Routine): string {
  return summaryOf(routine).digest;
}

export function digestOf(subject: unknown): string {
  return createHash('sha256').update(JSON.stringify(subject, asText)).digest('base64');
}

function asText(key: string, value: unknown): unknown {
  if (key === 'numbers')
    return createHash('sha256')
      .update(Float64Array.from(value as ArrayLike<number>))
      .digest('base64');
  return typeof value === 'bigint' ? `${value}` : value;
}

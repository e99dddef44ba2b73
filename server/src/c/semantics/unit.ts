import type { Annotation, Pragma, Preprocessed } from '../../preprocess/model';
import type { Span } from '../../project/source';
import { isBuiltinFile } from '../builtins/standard-headers';
import { Unreadable } from '../limits';
import type {
  CFunction,
  CObject,
  CType,
  LocalVariable,
  Statement,
  SymbolId,
  TranslationUnit,
} from '../model';
import type { CompilerTarget } from '../options';
import type { Item } from '../syntax/outline';
import type { Extent, Token } from '../syntax/tokens';
import type { Names } from '../syntax/words';
import type { Constant } from '../types/constants';
import { type DataModel, dataModelOf } from '../types/types';
import { classifyName } from './lookup';
import { type Entry, Scope } from './scope';

/** Where translation stands. Reading a declaration on demand sets this aside for a while. */
export interface Place {
  scope: Scope;
  order: number;
  cLinkage: boolean;
  /** While a template is instantiated: its arguments, such as `<float, 8>`. */
  instance?: string;
  body?: Body;
  inArrayLength?: boolean;
  /** Collects what the body or initialiser at hand names. */
  references: Set<SymbolId>;
}

export interface Body {
  owner: CFunction;
  /** Statements that must run before the one being read, such as lengths of variable arrays. */
  hoisted: Statement[];
  depth: number;
}

/** The state of one translation. Nothing in the result refers back to it. */
export class Unit implements Names {
  readonly model: DataModel;
  readonly result: TranslationUnit;
  readonly builtinScope = new Scope();
  readonly fileScope = new Scope(this.builtinScope);
  readonly objects = new Map<SymbolId, CObject>();
  readonly functions = new Map<SymbolId, CFunction>();
  /** Where each symbol is defined, or else first declared. */
  readonly extents = new Map<CObject | CFunction, Extent>();
  readonly literals = new Map<string, CObject>();
  readonly memberScopes = new Map<CType, Scope>();
  readonly readEntries = new Set<Entry>();
  readonly definedFunctions = new Set<CFunction>();
  /** Assumptions written before the declaration of an object, by its name. */
  readonly objectAssumptions = new Map<string, Annotation[]>();
  readonly definedRecords = new Set<CType>();
  /** Records that were named before their definition, which has not been read yet. */
  awaitedRecords: Entry[] = [];
  /** Bodies wait until all declarations are known. */
  readonly waitingBodies: (() => void)[] = [];
  /** Bodies of C++ methods, by function: only those that are called, or are the user's, are read. */
  readonly bodiesOnDemand = new Map<SymbolId, () => void>();
  readonly instances = new Map<string, Scope>();
  readonly structAlignments: Pragma[];
  readonly packPragmas: Pragma[];
  readonly unusedTemplates = new Set<Item>();
  readonly constantVariables = new Map<LocalVariable | CObject, Constant>();
  dependencyDepth = 0;
  place: Place = {
    scope: this.fileScope,
    order: Infinity,
    cLinkage: true,
    references: new Set(),
    body: undefined,
    instance: undefined,
    inArrayLength: false,
  };
  private readonly pragmas: Map<number, Pragma[]>;
  private readonly annotations: Map<number, Annotation[]>;

  constructor(
    readonly source: Preprocessed,
    readonly target: CompilerTarget,
    readonly cpp: boolean,
  ) {
    this.model = dataModelOf(target);
    this.packPragmas = source.pragmas.filter(({ name }) => name === 'pack');
    this.structAlignments = source.pragmas.filter(({ name }) => name === 'STRUCT_ALIGN');
    this.pragmas = byNextToken(source.pragmas, source.text);
    this.annotations = byNextToken(source.annotations, source.text);
    this.result = {
      file: source.file,
      objects: [],
      functions: [],
      skippedLoops: [],
      files: [],
      missingIncludes: [],
      ignores: [],
      sizeofUses: [],
      objectDeclarations: [],
      problems: [],
    };
  }

  classify(name: Token): 'type' | 'value' | 'unknown' {
    return classifyName(this, name);
  }

  /** What is built in has an empty span at the start of the unit's file. */
  span({ start, end }: Extent): Span {
    const span = start < 0 ? undefined : this.source.map.spanOf(start, end);
    return span && !isBuiltinFile(span.file) ? span : { file: this.source.file, start: 0, end: 0 };
  }

  pragmasBefore({ start }: Extent): Pragma[] {
    return this.pragmas.get(start) ?? [];
  }

  annotationsBefore({ start }: Extent): Annotation[] {
    return this.annotations.get(start) ?? [];
  }

  within<T>(changes: Partial<Place>, read: () => T): T {
    const outer = this.place;
    this.place = { ...outer, ...changes };
    try {
      return read();
    } finally {
      this.place = outer;
    }
  }

  inNewScope<T>(read: () => T): T {
    return this.within({ scope: new Scope(this.place.scope) }, read);
  }

  addLocal(name: string, type: CType, span: Span, volatile = false): LocalVariable {
    const { body } = this.place;
    if (!body) throw new Unreadable('a temporary is needed outside a function');
    const variable = { name, type, volatile, span };
    body.owner.locals.push(variable);
    return variable;
  }

  report(extent: Extent, message: string): void {
    this.result.problems.push({ span: this.span(extent), message });
  }
}

function byNextToken<T extends { offset: number }>(notes: T[], text: string): Map<number, T[]> {
  const byOffset = new Map<number, T[]>();
  let offset = 0;
  for (const note of notes) {
    offset = Math.max(offset, note.offset);
    while (text[offset] <= ' ') offset++;
    const group = byOffset.get(offset) ?? [];
    group.push(note);
    byOffset.set(offset, group);
  }
  return byOffset;
}

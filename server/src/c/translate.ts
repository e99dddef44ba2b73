import type { Preprocessed } from '../preprocess/model';
import { preprocess } from '../preprocess/preprocess';
import type { Span } from '../project/source';
import { builtinEntries } from './builtins/entries';
import { predefinedMacros } from './builtins/predefined-macros';
import {
  isBuiltinFile,
  standardHeader,
  vendorHeader,
  vendorHeaderName,
} from './builtins/standard-headers';
import type { CFunction, CObject, TranslationUnit } from './model';
import type { TranslateOptions } from './options';
import { grammarOfSource } from './parsers';
import { type Index, indexItems, isUsersOwn, readEntry } from './semantics/entries';
import { completeRecords, lookUpOwn } from './semantics/lookup';
import { applyPlacementPragmas } from './semantics/pragmas';
import { skipLoops } from './semantics/skipped-loops';
import { Unit } from './semantics/unit';
import { tokenizeUnit } from './syntax/unit-tokens';

export type * from './options';

/** Needs `loadParsers`. Never throws on bad input: see `problems` and `skippedLoops`. */
export function translateUnit(file: string, options: TranslateOptions): TranslationUnit {
  const cpp = grammarOfSource(file) === 'cpp';
  const source = preprocessUnit(file, options);
  const unit = new Unit(source, options, cpp);
  unit.builtinScope.unread = builtinEntries(options);
  const index: Index = { count: 0, eager: [] };
  indexItems(
    unit,
    tokenizeUnit(source.text, cpp),
    { scope: unit.fileScope, cLinkage: !cpp },
    index,
  );

  for (const entry of index.eager) {
    unit.within({ order: entry.order }, () => completeRecords(unit));
    readEntry(unit, entry);
  }
  completeRecords(unit);
  readBodies(unit);
  return finish(unit);
}

/** The unit as the compiler's preprocessor would see it. */
function preprocessUnit(file: string, options: TranslateOptions): Preprocessed {
  const { sources, includePaths, preincludes = [], headerProviders = [] } = options;
  return preprocess(file, {
    sources,
    includePaths,
    unexpanded: options.unexpanded,
    defines: { ...predefinedMacros(options, grammarOfSource(file) === 'cpp'), ...options.defines },
    prelude: preincludes.flatMap((path) => sources.read(path) ?? []),
    headerProviders: [standardHeader, ...headerProviders, vendorHeader],
    // TI's own expand streams to built-ins of the compiler, which would pass for arithmetic.
    replacedHeader: (name) =>
      /^c7x(_scalable)?\.h$/.test(name) ? standardHeader(name) : undefined,
  });
}

/** Reading a body may bring more: inline functions of headers, methods and template instances. */
function readBodies(unit: Unit): void {
  while (unit.waitingBodies.length > 0) {
    for (const readBody of unit.waitingBodies.splice(0)) readBody();
    if (unit.bodiesOnDemand.size === 0) continue;
    for (const id of [...unit.functions.values()].flatMap(({ references }) => references)) {
      const readBody = unit.bodiesOnDemand.get(id);
      if (readBody) unit.waitingBodies.push(readBody);
      unit.bodiesOnDemand.delete(id);
    }
  }
}

function finish(unit: Unit): TranslationUnit {
  const { result, source } = unit;
  // Fixes must know every declaration of an object, also those after its last use.
  for (const { name } of [...unit.objects.values()]) lookUpOwn(unit, unit.fileScope, name);
  for (const item of unit.unusedTemplates) {
    const text = item.body ? [item.body] : item.head;
    if (isUsersOwn(unit, item))
      skipLoops(unit, text, 'the template is not instantiated in this file');
  }
  const symbols = usedSymbols(unit);
  applyPlacementPragmas(unit, symbols);
  const faults = source.refusal ? [source.refusal] : source.problems;
  return {
    ...result,
    objects: symbols.filter((symbol) => 'defined' in symbol),
    functions: symbols.filter((symbol) => 'parameters' in symbol),
    files: source.filesRead.map(({ path }) => path).filter((path) => !isBuiltinFile(path)),
    missingIncludes: missingIncludesOf(source),
    skippedLoops: onePerSpan(result.skippedLoops),
    problems: onePerSpan([
      ...faults.map(({ span, message }) => ({ span, message })),
      ...result.problems,
    ]),
  };
}

/** A stand-in holds only part of a vendor's header, so that header still counts as missing. */
function missingIncludesOf({
  missingIncludes,
  includes,
}: Preprocessed): TranslationUnit['missingIncludes'] {
  const replaced = includes.flatMap(({ file, span }) => {
    const name = vendorHeaderName(file);
    return name === undefined ? [] : [{ name, span }];
  });
  return [...missingIncludes, ...replaced];
}

/** In source order, without the strings that only `sizeof` or a failed reading made. */
function usedSymbols(unit: Unit): (CObject | CFunction)[] {
  const symbols = [...unit.objects.values(), ...unit.functions.values()];
  const referenced = new Set(symbols.flatMap(({ references }) => references));
  const startOf = (symbol: CObject | CFunction): number => unit.extents.get(symbol)?.start ?? 0;
  return symbols
    .filter((symbol) => !('literal' in symbol && symbol.literal) || referenced.has(symbol.id))
    .sort((left, right) => startOf(left) - startOf(right));
}

function onePerSpan<T extends { span: Span }>(notes: T[]): T[] {
  return [...new Map(notes.map((note) => [`${note.span.start} ${note.span.file}`, note])).values()];
}

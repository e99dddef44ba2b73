import type { CFunction, CObject, CProgram, SymbolId } from '../../c/model';
import { codePieces } from './code-pieces';
import { isIncomplete, type Compilation } from './compilation';
import { defaultSection, isAggregate, STRINGS, type Conventions } from './conventions';
import { dataPieces, DEFAULT_DATA_SECTION } from './data-pieces';
import type { Link } from './link';
import { objectFileName, type MapIndex, type MappedPiece } from './map-index';
import { FETCH_PACKET, sum, type Piece } from './piece';
import { closure, emittedSymbols, referencesOf, retainedSymbols } from './reachability';
import { libraryPieces, usesHeap } from './runtime-library';

/** The linker's size for `.stack` and `.sysmem` when no option gives one. */
const DEFAULT_RESERVE = 0x400;
/** Room left for an array declared as `extern T x[]`, so that a walk over it stays its own. */
const UNSIZED_EXTERNAL_BYTES = 0x10000;

export interface Inputs {
  pieces: Piece[];
  stack: Piece;
  heap: Piece;
  /** How the sources differ from the map. */
  differences: string[];
}

/** Every input section of the link: the C program's, and the map's or estimates for the rest. */
export function inputPieces(link: Link, conventions: Conventions, index?: MapIndex): Inputs {
  const { program, script, options } = link;
  const differences: string[] = [];
  const emitted = emittedSymbols(program);
  const compilations = program.units.map((unit): Compilation => {
    const module = index?.moduleOf(unit) ?? { object: objectFileName(unit.file), pieces: [] };
    return { program, unit, module, conventions, emitted, index, differences };
  });
  const own = compilations.flatMap((each) => [...dataPieces(each), ...codePieces(each)]);
  dropUnused(own, retainedSymbols(link, own));
  if (index) reviewUnmapped(own, link, differences);

  const linked = own.filter((piece) => piece.status === 'linked');
  const called = undefinedCallees(linked, program);
  const stack = reserve('.stack', script.stackSize?.value ?? options.stackSize, index, differences);
  const heap = reserve('.sysmem', script.heapSize?.value ?? options.heapSize, index, differences);
  if (index ? !heap.mapped : !usesHeap(called)) heap.status = 'unused';
  const known = [...own, stack, heap];
  const rest = index
    ? foreignPieces(known, compilations, index, differences)
    : libraryPieces(called, initializedBytes(linked, program), conventions);
  const externals = externalPieces(program, own, conventions, index);
  return { pieces: [...known, ...rest, ...slack(linked), ...externals], stack, heap, differences };
}

function dropUnused(pieces: Piece[], retained: Set<SymbolId> | undefined): void {
  if (!retained) return;
  for (const piece of pieces) {
    if (!piece.mapped && !piece.members.some(({ id }) => retained.has(id))) piece.status = 'unused';
  }
}

/** What the map lacks is either new, or something that an optimiser may have removed. */
function reviewUnmapped(pieces: Piece[], { program, options }: Link, differences: string[]): void {
  const mayInline = options.optimized || pieces.some(isFunctionSubsection);
  const mapped = pieces.filter((piece) => piece.mapped).flatMap((piece) => piece.members);
  const roots = ['main', ...mapped.map(({ id }) => id)];
  const wanted = closure(roots, (id) => referencesOf(program, id));
  for (const piece of pieces) {
    if (piece.mapped || piece.changed || piece.status !== 'linked') continue;
    const added = piece.members
      .flatMap(({ id }) => program.objects.get(id) ?? program.functions.get(id) ?? [])
      .find((symbol) => survivesOptimization(symbol, wanted.has(symbol.id) && !mayInline));
    if (added && piece.name !== STRINGS) differences.push(`${added.name} is not in the map`);
    else piece.status = 'unused';
  }
}

function isFunctionSubsection({ name, members }: Piece): boolean {
  return members.some(({ id }) => name === `.text:${id}` || name === `.text:_${id}`);
}

function survivesOptimization(symbol: CObject | CFunction, wanted: boolean): boolean {
  if ('inline' in symbol) return wanted && !symbol.static && !symbol.inline;
  return isAggregate(symbol.type) || !(symbol.static || symbol.const);
}

function undefinedCallees(linked: Piece[], program: CProgram): string[] {
  const names = new Set<string>();
  for (const { id } of linked.flatMap((piece) => piece.members)) {
    for (const target of referencesOf(program, id)) {
      if (!program.objects.has(target) && !program.functions.get(target)?.body) names.add(target);
    }
  }
  return [...names];
}

function initializedBytes(linked: Piece[], program: CProgram): number {
  const members = linked.flatMap((piece) => (piece.kind === 'uninitialized' ? piece.members : []));
  const parts = members.flatMap(({ id }) => program.objects.get(id)?.initializer ?? []);
  return sum(parts, (part) =>
    part.kind === 'numbers' ? part.values.length * part.element.size : part.value.type.size,
  );
}

/** In a map the stack and the heap are an 8-byte piece and the hole after it. */
function reserve(
  name: string,
  wanted: number | undefined,
  index: MapIndex | undefined,
  differences: string[],
): Piece {
  const mapped = index && mappedReserve(name, index);
  const size = Math.max(0, wanted ?? mapped?.size ?? DEFAULT_RESERVE);
  const changed = mapped && Math.abs(mapped.size - size) >= 8;
  if (changed) differences.push(`${name} is ${size} bytes, but ${mapped.size} in the map`);
  return {
    name,
    object: mapped?.object ?? '',
    library: mapped?.library,
    size: mapped && !changed ? mapped.size : size,
    align: 8,
    kind: 'uninitialized',
    members: [],
    status: 'linked',
    mapped,
    changed,
  };
}

function mappedReserve(name: string, index: MapIndex): MappedPiece | undefined {
  const marker = index.pieces.find((piece) => piece.name === name);
  const section = marker?.section ?? index.map.sections.find((each) => each.name === name);
  if (!section?.size) return undefined;
  const address = marker?.address ?? section.address;
  const next = section.pieces.find((piece) => piece.address > address && piece.name !== name);
  const size = (next?.address ?? section.address + section.size) - address;
  return { object: '', ...marker, name, section, address, size, align: 8, code: false };
}

/** The map's pieces that are not made from the C sources: libraries, assembly, compiler tables. */
function foreignPieces(
  known: Piece[],
  compilations: Compilation[],
  index: MapIndex,
  differences: string[],
): Piece[] {
  const claimed = new Set(known.map((piece) => piece.mapped));
  const compiled = new Set(compilations.flatMap((each) => accountedFor(each, index)));
  const defined = compilations.at(0)?.program.objects;
  const foreign: Piece[] = [];
  for (const mapped of index.pieces) {
    if (claimed.has(mapped) || mapped.name === '.stack' || mapped.name === '.sysmem') continue;
    const common = mapped.name.startsWith('.common:') ? mapped.name.slice('.common:'.length) : '';
    if (defined?.get(common)?.defined || (compiled.has(mapped) && holdsVariables(mapped))) {
      differences.push(`${common || `${mapped.name} of ${mapped.object}`} has moved or is gone`);
      continue;
    }
    const { name, object, library, size, align, section } = mapped;
    const data = section.initialized ? 'initialized' : 'uninitialized';
    const kind = mapped.code ? 'code' : data;
    const home = common ? section.name.replace(/\.\d+$/, '') : undefined;
    foreign.push({
      name,
      object,
      library,
      home,
      size,
      align,
      kind,
      mapped,
      members: [],
      status: 'linked',
    });
  }
  return foreign;
}

/** The map's pieces of a unit, but for those that a missing header may have defined. */
function accountedFor(compilation: Compilation, index: MapIndex): MappedPiece[] {
  const { module, program, unit } = compilation;
  if (!isIncomplete(compilation)) return module.pieces;
  const statics = unit.objects.flatMap((each) =>
    each.static ? index.subsectionsOf(each, module) : [],
  );
  return module.pieces.filter(
    (piece) =>
      statics.includes(piece) ||
      index.namesIn(piece).some((name) => program.objects.get(name)?.defined),
  );
}

/** As opposed to code, strings and the tables that the compiler makes up. */
function holdsVariables({ name, section }: MappedPiece): boolean {
  if (/^\.const(:\.string)?$|\$[A-Z]/.test(name)) return false;
  return DEFAULT_DATA_SECTION.test(name) || !section.initialized;
}

/** Lets a section of estimated code grow when a variation asks for larger code. */
function slack(linked: Piece[]): Piece[] {
  return linked
    .filter((piece) => piece.kind === 'code' && piece.estimated && !piece.mapped)
    .map((piece) => ({ ...piece, size: 0, elastic: piece.size, members: [] }));
}

function externalPieces(
  program: CProgram,
  own: Piece[],
  conventions: Conventions,
  index: MapIndex | undefined,
): Piece[] {
  const placed = new Set(own.flatMap((piece) => piece.members.map((member) => member.id)));
  const pieces: Piece[] = [];
  for (const symbol of [...program.objects.values(), ...program.functions.values()]) {
    if (placed.has(symbol.id) || ('register' in symbol && symbol.register)) continue;
    const isCode = 'inline' in symbol;
    const address = index?.addressOf(symbol) ?? (isCode ? undefined : symbol.address);
    const holder = address === undefined ? undefined : index?.pieceAt(address);
    const extent = holder && address !== undefined ? index?.extentAt(address, holder) : undefined;
    const size = symbol.type.size || (extent ?? (isCode ? FETCH_PACKET : UNSIZED_EXTERNAL_BYTES));
    pieces.push({
      name: holder?.name ?? (isCode ? '.text' : defaultSection(symbol, conventions)),
      object: '',
      size,
      align: isCode ? FETCH_PACKET : Math.max(symbol.type.align, conventions.arrayAlignment),
      kind: isCode ? 'code' : 'uninitialized',
      members: [{ id: symbol.id, kind: isCode ? 'code' : 'data', offset: 0, size }],
      status: 'external',
      address,
      mapped: holder,
    });
  }
  return pieces;
}

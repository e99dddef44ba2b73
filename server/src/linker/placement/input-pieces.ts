import type { CProgram, SymbolId } from '../../c/model';
import { codePieces } from './code-pieces';
import type { Compilation } from './compilation';
import { defaultSection, type Conventions } from './conventions';
import { dataPieces } from './data-pieces';
import type { Link } from './link';
import { objectFileName, type MapIndex } from './map-index';
import { FETCH_PACKET, sum, type Piece } from './piece';
import { emittedSymbols, referencesOf, retainedSymbols } from './reachability';
import { reserve } from './reserves';
import { libraryPieces, usesHeap } from './runtime-library';
import { foreignPieces, reviewUnmapped } from './unmatched-pieces';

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

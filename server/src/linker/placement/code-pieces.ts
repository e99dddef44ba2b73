import { alignUp } from '#simcore/program/arithmetic';
import type { CFunction } from '../../c/model';
import { compactSize, estimateCodeSize } from './code-size';
import type { Compilation } from './compilation';
import type { MapIndex, MappedPiece } from './map-index';
import { baseSection, FETCH_PACKET, groupBy, sum, type Member, type Piece } from './piece';

/** The input sections that hold a unit's functions. */
export function codePieces(compilation: Compilation): Piece[] {
  const { unit, program, emitted, index } = compilation;
  const functions = unit.functions.filter(
    (each) => each.body && program.functions.get(each.id)?.file === each.file,
  );
  const kept = functions.filter((each) => emitted.has(each.id));
  const dropped = functions.filter((each) => !emitted.has(each.id));
  const pieces = index
    ? mappedPieces(kept, compilation, index)
    : estimatedPieces(kept, compilation);
  for (const piece of estimatedPieces(dropped, compilation)) {
    pieces.push({ ...piece, status: 'unused' });
  }
  return pieces;
}

function sectionName(definition: CFunction, { conventions }: Compilation): string {
  const usual = definition.interrupt && conventions.eabi ? '.text:retain' : '.text';
  const name = definition.section?.name ?? usual;
  if (!conventions.functionSubsections) return name;
  return `${name}:${conventions.eabi ? '' : '_'}${definition.name}`;
}

function estimatedPieces(functions: CFunction[], compilation: Compilation): Piece[] {
  const groups = groupBy(functions, (each) => sectionName(each, compilation));
  return [...groups].map(([name, group]) => {
    const sized = group.map((each) => ({
      id: each.id,
      size: estimateCodeSize(each, compilation.conventions),
    }));
    return { ...pieceInOrder(name, sized, compilation), estimated: true };
  });
}

function pieceInOrder(
  name: string,
  functions: { id: string; size: number }[],
  { module }: Compilation,
): Piece {
  let offset = 0;
  const members = functions.map(({ id, size }): Member => {
    offset += size;
    return { id, kind: 'code', offset: offset - size, size };
  });
  return {
    name,
    object: module.object,
    library: module.library,
    size: alignUp(offset, FETCH_PACKET),
    align: FETCH_PACKET,
    kind: 'code',
    members,
    status: 'linked',
  };
}

function mappedPieces(functions: CFunction[], compilation: Compilation, index: MapIndex): Piece[] {
  const pieces: Piece[] = [];
  const moved: (Member & { section: string })[] = [];
  const holders = groupBy(functions, (each) => holderOf(each, compilation, index));
  for (const [mapped, group] of holders) {
    if (!mapped) {
      pieces.push(...estimatedPieces(group, compilation));
      continue;
    }
    const members = shareOut(mapped, group, index);
    const leaving = new Map(
      group.filter((each) => !belongsIn(mapped, each)).map((each) => [each.id, each]),
    );
    for (const member of members) {
      const definition = leaving.get(member.id);
      if (!definition) continue;
      moved.push({ ...member, section: sectionName(definition, compilation) });
      compilation.differences.push(`${definition.name} is in ${mapped.name} in the map`);
    }
    const staying = members.filter((member) => !leaving.has(member.id));
    const piece = { ...pieceInOrder(mapped.name, staying, compilation), mapped };
    if (leaving.size > 0) pieces.push({ ...piece, changed: true });
    else pieces.push({ ...piece, members, size: mapped.size, align: mapped.align });
  }
  for (const [name, members] of groupBy(moved, (member) => member.section)) {
    pieces.push({ ...pieceInOrder(name, members, compilation), changed: true });
  }
  return pieces;
}

function belongsIn(mapped: MappedPiece, { section }: CFunction): boolean {
  if (!section) return baseSection(mapped.name) === '.text';
  return mapped.name === section.name || mapped.name.startsWith(`${section.name}:`);
}

function holderOf(
  definition: CFunction,
  compilation: Compilation,
  index: MapIndex,
): MappedPiece | undefined {
  const { module } = compilation;
  if (!definition.static) return index.pieceOf(definition, module);
  const named = (name: string): MappedPiece | undefined =>
    module.pieces.find((piece) => piece.name === name);
  return (
    index.subsectionsOf(definition, module).find((piece) => piece.code) ??
    named(sectionName(definition, compilation)) ??
    (definition.section ? undefined : named('.text'))
  );
}

/**
 * Only global functions have addresses in a map. Statics follow the global written before them, and
 * each such run shares its bytes in proportion to the estimates.
 */
function shareOut(mapped: MappedPiece, functions: CFunction[], index: MapIndex): Member[] {
  const starts = functions.map((each) => index.addressOf(each));
  const firstStart = starts.find((start) => start !== undefined) ?? mapped.address;
  const leadingRoom = !starts.includes(mapped.address);
  let start = leadingRoom ? mapped.address : firstStart;
  let position = 0;
  const runs = groupBy(functions, () => (start = starts[position++] ?? start));
  const members: Member[] = [];
  for (const [address, run] of runs) {
    const bytes = index.extentAt(address, mapped);
    const estimate = sum(run, compactSize);
    const globalFirst = run.toSorted((a, b) => Number(a.static) - Number(b.static));
    let offset = address - mapped.address;
    for (const definition of globalFirst) {
      const size = 2 * Math.floor((bytes * compactSize(definition)) / estimate / 2);
      members.push({ id: definition.id, kind: 'code', offset, size });
      offset += size;
    }
  }
  return members.sort((a, b) => a.offset - b.offset);
}

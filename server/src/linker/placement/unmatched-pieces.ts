import type { CFunction, CObject } from '../../c/model';
import { isAggregate } from '../../c/types/types';
import { isIncomplete, type Compilation } from './compilation';
import { STRINGS } from './conventions';
import { DEFAULT_DATA_SECTION } from './data-pieces';
import { unsplitName } from './gather';
import type { Link } from './link';
import type { MapIndex, MappedPiece } from './map-index';
import type { Piece } from './piece';
import { closure, referencesOf } from './reachability';

/** What the map lacks is either new, or something that the compiler or linker removed. */
export function reviewUnmapped(
  pieces: Piece[],
  { program, options }: Link,
  differences: string[],
): void {
  const mayInline = options.optimized || pieces.some(isFunctionSubsection);
  const mapped = pieces.filter((piece) => piece.mapped).flatMap((piece) => piece.members);
  const handlers = [...program.functions.values()].filter((each) => each.interrupt);
  const roots = ['main', ...[...mapped, ...handlers].map(({ id }) => id)];
  const wanted = closure(roots, (id) => referencesOf(program, id));
  const wouldShow = (symbol: CObject | CFunction): boolean => {
    if ('inline' in symbol)
      return wanted.has(symbol.id) && !(symbol.static || symbol.inline || mayInline);
    const foldable = !isAggregate(symbol.type) && (symbol.static || symbol.const);
    return !foldable && (options.abi === 'coff' || wanted.has(symbol.id));
  };
  for (const piece of pieces) {
    if (piece.mapped || piece.changed || piece.status !== 'linked') continue;
    const added = piece.members
      .flatMap(({ id }) => program.objects.get(id) ?? program.functions.get(id) ?? [])
      .find(wouldShow);
    if (added && piece.name !== STRINGS) differences.push(`${added.name} is not in the map`);
    else piece.status = 'unused';
  }
}

function isFunctionSubsection({ name, members }: Piece): boolean {
  return members.some(({ id }) => name === `.text:${id}` || name === `.text:_${id}`);
}

/** The map's pieces that are not made from the C sources: libraries, assembly, compiler tables. */
export function foreignPieces(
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
    const home = common ? unsplitName(section.name) : undefined;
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

import { alignUp } from '#simcore/program/arithmetic';
import { arrange, plan } from './arrange';
import { conventionsOf } from './conventions';
import { inputPieces } from './input-pieces';
import type { PlacementProblem } from './layout';
import type { Link } from './link';
import { indexMap } from './map-index';
import { type Piece } from './piece';

/** Optimised code, or data of an unknown type, may be this many times smaller than estimated. */
const OVERESTIMATE = 4;
/** Code is seldom smaller than its estimate by more than this factor. */
const USUAL_OVERESTIMATE = 2;

/** The problems that remain when every guessed size is as small as it could be. */
export const certainProblems = problemsWith(atItsLeast);

/** Those that remain with code at the low end of what it usually takes. */
export const probableProblems = problemsWith((piece) =>
  piece.kind === 'code' ? [shrunk(piece, USUAL_OVERESTIMATE)] : atItsLeast(piece),
);

function problemsWith(resize: (estimated: Piece) => Piece[]): (link: Link) => PlacementProblem[] {
  const found = new WeakMap<Link, PlacementProblem[]>();
  return (link) => {
    const known = found.get(link);
    if (known) return known;
    const conventions = conventionsOf(link.options);
    const { pieces } = inputPieces(link, conventions, link.map && indexMap(link.map));
    const resized = pieces
      .filter((piece) => piece.status === 'linked')
      .flatMap((piece) => (piece.estimated ? resize(piece) : piece));
    const { problems } = arrange(plan(link, conventions, resized), 1);
    found.set(link, problems);
    return problems;
  };
}

function atItsLeast(piece: Piece): Piece[] {
  // Library routines may be inlined or replaced, and initialisation tables compressed.
  return piece.members.length === 0 ? [] : [shrunk(piece, OVERESTIMATE)];
}

function shrunk(piece: Piece, factor: number): Piece {
  return { ...piece, size: alignUp(piece.size / factor, Math.min(piece.align, 8)) };
}

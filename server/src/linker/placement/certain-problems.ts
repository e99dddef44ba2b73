import { arrange, plan } from './arrange';
import { conventionsOf } from './conventions';
import { inputPieces } from './input-pieces';
import type { PlacementProblem } from './layout';
import type { Link } from './link';
import { indexMap } from './map-index';
import { alignUp, type Piece } from './piece';

/** Optimised code, or data of an unknown type, may be this many times smaller than estimated. */
const OVERESTIMATE = 4;

const found = new WeakMap<Link, PlacementProblem[]>();

/** The problems that remain when every guessed size is as small as it could be. */
export function certainProblems(link: Link): PlacementProblem[] {
  let problems = found.get(link);
  if (!problems) {
    const conventions = conventionsOf(link.options);
    const { pieces } = inputPieces(link, conventions, link.map && indexMap(link.map));
    const linked = pieces.filter((piece) => piece.status === 'linked');
    problems = arrange(plan(link, conventions, linked.flatMap(atItsLeast)), 1).problems;
    found.set(link, problems);
  }
  return problems;
}

function atItsLeast(piece: Piece): Piece[] {
  if (!piece.estimated) return [piece];
  // Library routines may be inlined or replaced, and initialisation tables compressed.
  if (piece.members.length === 0) return [];
  return [{ ...piece, size: alignUp(piece.size / OVERESTIMATE, Math.min(piece.align, 8)) }];
}

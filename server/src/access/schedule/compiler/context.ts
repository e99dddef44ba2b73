import type { Device } from '#simcore/devices/device';
import type { Touch } from '#simcore/program/program';
import type { CType, Expression } from '../../../c/model';
import type { LoweredFunction } from '../../lower/lowered';
import type { Costs } from './costs';
import type { Knowledge } from './knowledge';
import { isSameOrigin, type Origin } from './known';

/** 0 keeps locals in registers, 1 reuses values within a block, 2 and up optimise loops. */
export type Level = 'off' | 0 | 1 | 2 | 3 | 4;

/** What every part of the compiler model knows about the function being scheduled. */
export class Context {
  constructor(
    readonly lowered: LoweredFunction,
    readonly device: Device,
    readonly level: Level,
    readonly knowledge: Knowledge,
    readonly costs: Costs,
  ) {}

  reaches(level: number): boolean {
    return this.level !== 'off' && this.level >= level;
  }

  isVolatile({ site }: Touch): boolean {
    return this.lowered.sites.at(site)?.volatile === true;
  }

  isUnaligned({ site }: Touch): boolean {
    return this.lowered.accesses.get(site)?.unaligned === true;
  }

  placeOf({ site }: Touch): Expression | undefined {
    return this.lowered.accesses.get(site)?.place;
  }

  originOf({ site }: Touch): Origin | undefined {
    return this.knowledge.addresses.get(site)?.origin;
  }

  /** Whether the compiler must allow for two accesses reaching the same bytes. */
  mayAlias(first: Touch, second: Touch): boolean {
    if (!this.reaches(1)) return true;
    const [left, right] = [this.placeOf(first), this.placeOf(second)];
    if (left && right && areDistinctMembers(left, right)) return false;
    const origins = [this.originOf(first), this.originOf(second)];
    if (origins[0] && isSameOrigin(origins[0], origins[1])) return true;
    if (origins.some((origin) => origin?.kind === 'restrict')) return false;
    if (origins.every(isNamed)) return false;
    if (origins.some((origin) => this.isConstant(origin))) return false;
    return !left || !right || mayShareBytes(left.type, right.type);
  }

  private isConstant(origin: Origin | undefined): boolean {
    return origin?.kind === 'object' && this.knowledge.isConstant(origin.name);
  }
}

export function isNamed(origin: Origin | undefined): boolean {
  return origin?.kind === 'object' || origin?.kind === 'frame';
}

type Member = Extract<Expression, { kind: 'member' }>;

function areDistinctMembers(left: Expression, right: Expression): boolean {
  const [ours, theirs] = [membersAround(left), membersAround(right)];
  if ([...ours, ...theirs].some(({ record: { type } }) => type.kind !== 'record' || type.union))
    return false;
  if (left.kind === 'member' && right.kind === 'member' && left.field.name !== right.field.name)
    return true;
  return ours.some((our) =>
    theirs.some((their) => our.record.type === their.record.type && our.field !== their.field),
  );
}

/** The members of which a place is part, innermost first: `b` and `a` for `p->a.b[i]`. */
function membersAround(place: Expression): Member[] {
  if (place.kind === 'member') return [place, ...membersAround(place.record)];
  if (place.kind !== 'deref') return [];
  const base = place.pointer.kind === 'offset' ? place.pointer.pointer : place.pointer;
  return base.kind === 'address' ? membersAround(base.operand) : [];
}

/** C's rule: only a character type may reach an object of another type. */
function mayShareBytes(left: CType, right: CType): boolean {
  return (
    left.size === 1 || right.size === 1 || (left.kind === right.kind && left.size === right.size)
  );
}

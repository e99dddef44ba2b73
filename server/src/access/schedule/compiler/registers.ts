import type { Touch } from '#simcore/program/program';
import type { InnerLoop } from '../scheduler';
import { isNamed, type Context } from './context';
import { mayMeet, passesBetween, type Reference } from './references';

/** A value is carried for at most this many passes; each pass takes a register. */
const MAX_REUSE_DISTANCE = 8;
/** What is left of the register files for invariants once a pipelined loop has its own share. */
const INVARIANT_REGISTERS = { small: 16, large: 40 };

/** A load that takes the value which `source` read or wrote some passes earlier. */
export interface Reuse {
  reference: Reference;
  source: Reference;
  distance: number;
}

/** Decides which of a loop's accesses the compiler replaces with registers. */
export class RegisterPlan {
  /** The loads made once before the loop, and the stores made once after it. */
  readonly hoisted: Reference[] = [];
  readonly sunk: Reference[] = [];
  readonly reuses: Reuse[] = [];
  /** The accesses that stay in the loop. */
  readonly remaining: Reference[];
  private readonly registers = new Map<number, string>();
  private readonly stores: Reference[];

  constructor(
    private readonly references: Reference[],
    private readonly context: Context,
    private readonly loop: Pick<InnerLoop, 'trips' | 'isEndless'>,
  ) {
    this.stores = references.filter(({ touch }) => touch.write);
    if (context.reaches(2)) this.promoteInvariants();
    if (context.reaches(2) && loop.trips !== undefined) this.findReuses();
    this.remaining = references.filter(({ touch }) => !this.registers.has(touch.site));
  }

  registerOf({ site }: Touch): string | undefined {
    return this.registers.get(site);
  }

  private promoteInvariants(): void {
    const locations = new Map<string, Reference[]>();
    for (const each of this.references.filter(({ step }) => step === 0))
      locations.set(each.location, [...(locations.get(each.location) ?? []), each]);
    const { core } = this.context.device;
    let free = INVARIANT_REGISTERS[core === 'c62x' || core === 'c67x' ? 'small' : 'large'];
    for (const [location, group] of locations) {
      if (free === 0 || !this.isPromotable(group)) continue;
      free--;
      for (const { touch } of group) this.registers.set(touch.site, location);
      const load = group.find(({ touch }) => !touch.write);
      const store = group.find(({ touch }) => touch.write);
      const isSetFirst = group[0] === store && store.certain;
      if (load && !isSetFirst) this.hoisted.push(load);
      if (store) this.sunk.push(store);
    }
  }

  private isPromotable(group: Reference[]): boolean {
    const { context } = this;
    const [first] = group;
    if (group.some(({ touch }) => context.isVolatile(touch))) return false;
    // Only a named object is sure to be there when no pass would have reached it.
    if (!group.some(({ certain }) => certain) && !isNamed(context.originOf(first.touch)))
      return false;
    const writes = group.some(({ touch }) => touch.write);
    // A store that is put off until after an endless loop would never be made.
    if (writes && this.loop.isEndless) return false;
    const rivals = writes ? this.references : this.stores;
    return !rivals.some(
      (each) => each.location !== first.location && mayMeet(first, each, context),
    );
  }

  private findReuses(): void {
    const candidates = this.references.filter(
      ({ step, certain, touch }) => step && certain && !this.context.isVolatile(touch),
    );
    for (const reference of candidates) {
      const reuse = reference.touch.write ? undefined : this.nearestSource(reference, candidates);
      if (!reuse) continue;
      this.reuses.push(reuse);
      this.registers.set(reference.touch.site, reference.location);
    }
  }

  private nearestSource(reference: Reference, candidates: Reference[]): Reuse | undefined {
    let nearest: Reuse | undefined;
    for (const source of candidates) {
      const distance = passesBetween(source, reference) ?? 0;
      if (distance <= 0 || distance > (nearest?.distance ?? MAX_REUSE_DISTANCE)) continue;
      // Of a load and a store of one place, the store has the later value.
      if (distance !== nearest?.distance || source.touch.write)
        nearest = { reference, source, distance };
    }
    if (!nearest) return undefined;
    const isInTheWay = (store: Reference): boolean => {
      const passes = passesBetween(store, reference);
      if (passes === undefined) return mayMeet(store, reference, this.context);
      return passes === 0 ? store.order < reference.order : passes > 0 && !store.certain;
    };
    return this.stores.some(isInTheWay) ? undefined : nearest;
  }
}

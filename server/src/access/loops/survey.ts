import type { Loop, Repeat, Statement, Touch, Trips, Value } from '#simcore/program/program';
import { displaced, substituted, variable, ZERO } from '#simcore/program/values';
import { SymbolicPass, type Sighting } from './symbolic';

/** An access in a loop, in terms of the variables at the start of a pass. */
export interface SeenAccess {
  /** Absent for the accesses of an inner stream. */
  touch?: Touch;
  address: Value;
  conditional: boolean;
  within: (Loop | Repeat)[];
}

/** What one pass of a loop does, in terms of the variables at its start. */
export interface Survey {
  pass: SymbolicPass;
  test?: Value;
  accesses: SeenAccess[];
  branches: { statement: Extract<Statement, { op: 'if' }>; test: Value }[];
  /** The trip counts of inner loops, and the lengths of block moves. */
  lengths: Value[];
  innerTrips: Trips[];
  arguments: Value[];
}

export function survey(loop: Loop): Survey {
  const seen: Omit<Survey, 'pass'> = {
    accesses: [],
    branches: [],
    lengths: [],
    innerTrips: [],
    arguments: [],
  };
  const pass = new SymbolicPass(loop, (sighting) => {
    if (sighting.statement === loop) seen.test = loop.test && sighting.resolve(loop.test);
    else record(sighting, seen);
  });
  return { ...seen, pass };
}

function record(
  { statement, resolve, conditional, within }: Sighting,
  seen: Omit<Survey, 'pass'>,
): void {
  switch (statement.op) {
    case 'touch':
      seen.accesses.push({
        touch: statement,
        address: resolve(statement.address),
        conditional,
        within,
      });
      return;
    case 'stream': {
      seen.lengths.push(resolve(statement.iterations));
      for (const { start } of statement.accesses) {
        seen.accesses.push({
          address: resolve(start),
          conditional,
          within,
        });
      }
      return;
    }
    case 'if':
      return void seen.branches.push({ statement, test: resolve(statement.test) });
    case 'trips':
      seen.lengths.push(resolve(statement.count));
      return void seen.innerTrips.push(resolvedTrips(statement, resolve));
    case 'call':
      seen.arguments.push(...statement.arguments.map(resolve));
  }
}

function resolvedTrips(trips: Trips, resolve: Sighting['resolve']): Trips {
  const keepingResult = (value: Value): Value =>
    substituted(value, (index) =>
      index === trips.variable ? undefined : resolve(variable(index)),
    );
  const walks = trips.clues.walks.map(({ start, stride, end }) => ({
    start: resolve(start),
    stride: resolve(stride),
    end: end && resolve(end),
  }));
  const implies = trips.implies.flatMap((implied) => {
    const subject = resolve(variable(implied.variable));
    return subject.op === 'variable'
      ? [{ variable: subject.index, value: keepingResult(implied.value) }]
      : [];
  });
  return { ...trips, count: resolve(trips.count), clues: { ...trips.clues, walks }, implies };
}

/** An access's address in the first iteration of every counted loop around it. */
export function firstAddressOf({ address, within }: SeenAccess): Value {
  const counters = within.flatMap((loop) => (loop.op === 'repeat' ? [loop.counter] : []));
  return substituted(address, (index) => (counters.includes(index) ? ZERO : undefined));
}

/** The end of the innermost array, of known length, along which an address advances. */
export function endOfArray(address: Value, advances: (value: Value) => boolean): Value | undefined {
  if (address.op !== 'offset') return undefined;
  if (advances(address.base)) return endOfArray(address.base, advances);
  if (address.length === undefined) return undefined;
  return displaced(address.base, address.length * address.scale);
}

import type { AccessProgram } from '../program/program';
import type { Binding, Extent, MemoryObject, Place, RunRecord } from '../program/run';
import type { Hazard } from './hazard';
import { DISPATCHER, prepared, type Plan } from './session/plan';
import { Session, type SessionOptions } from './session/session';
import { sharingHazards, type CoreTrace } from './sharing';

/** A place in a run, with the calls that led to it. */
export interface Actor {
  core: number;
  /** Innermost first. */
  chain: { function: string; site: number }[];
}

/** An array or block, at the address by which its core knows it. */
export type Subject = Extent &
  ({ kind: 'symbol'; id: string } | { kind: 'stack' | 'heap' | 'fixed' | 'assumed' });

export interface FoundHazard extends Hazard<Actor> {
  /** What holds `address`, and what holds the start of `range`. */
  subject: Subject;
  buffer: Subject;
  /** The cache operations of the run that name some part of the subject. */
  operations: Actor[];
}

/** Plain data. */
export interface CoherenceResult {
  hazards: FoundHazard[];
  /** One for each core that was compared. */
  records: (Pick<RunRecord, 'contexts' | 'guesses'> & { core: number })[];
  maintainsCaches: boolean;
}

export interface CoherenceOptions extends SessionOptions {
  /** The first plan is run, and each further one while cores keep doing something new. */
  coresAreInferred: boolean;
}

/** After this many cores in a row that only repeat the code of earlier ones, the rest will too. */
const MAX_IDLE_CORES = 2;

/** Runs each core's plan against a tracker of its own, then compares the cores. */
export function checkCoherence(
  program: AccessProgram,
  binding: Binding,
  plans: Plan[],
  options: CoherenceOptions,
): CoherenceResult {
  const runnable = prepared(program);
  const sessions: Session[] = [];
  const reached = new Set<string>();
  let idle = 0;
  for (const plan of plans) {
    const session = new Session(runnable, binding, plan, options);
    session.run();
    const known = reached.size;
    session.runtime.rows.rows.forEach((_, row) => reached.add(placeKey(session, row)));
    // A table may have an entry for fewer cores than the device has, so like cores stop at two.
    const counts = !options.coresAreInferred || sessions.length < 2 || reached.size > known;
    idle = reached.size > known ? 0 : idle + 1;
    if (counts) sessions.push(session);
    if (options.coresAreInferred && idle === MAX_IDLE_CORES) break;
  }
  const own = sessions.flatMap((session) =>
    session.tracker.finish().map((hazard) => withActors(session, hazard)),
  );
  const shared =
    sessions.length > 1 ? sharingHazards(sessions.map(traceOf), !options.coresAreInferred) : [];
  return {
    hazards: [...own, ...shared].map((hazard) => located(sessions, hazard)),
    records: sessions.map(({ plan, runtime }) => ({
      core: plan.core,
      contexts: runtime.calls.contexts,
      guesses: runtime.guesser.guesses.filter(({ context }) => context !== 0),
    })),
    maintainsCaches: sessions.some(({ tracker }) => tracker.state.journal.entries.length > 0),
  };
}

function actorOf({ runtime, plan }: Session, row: number): Actor {
  const chain: Actor['chain'] = [];
  for (let place: Place | undefined = runtime.rows.rows[row]; place;) {
    const context: RunRecord['contexts'][number] = runtime.calls.contexts[place.context];
    if (context.function !== DISPATCHER)
      chain.push({ function: context.function, site: place.site });
    place = context.caller;
  }
  return { core: plan.core, chain };
}

function placeKey({ runtime }: Session, row: number): string {
  const { context, site } = runtime.rows.rows[row];
  return `${runtime.calls.contexts[context].function} ${site}`;
}

function withActors(session: Session, hazard: Hazard): Hazard<Actor> {
  const actor = (row: number | undefined): Actor | undefined =>
    row === undefined || row < 0 ? undefined : actorOf(session, row);
  const { at, other, holder, doubt, nearMiss } = hazard;
  return {
    ...hazard,
    at: actorOf(session, at),
    other: actor(other),
    holder: actor(holder),
    doubt: actor(doubt),
    nearMiss: nearMiss && { ...nearMiss, by: actorOf(session, nearMiss.by) },
  };
}

function traceOf(session: Session): CoreTrace<Actor> {
  const { tracker, runtime, polled } = session;
  const { view } = tracker.state;
  const keyOf = ({ context, site }: Place): string => `${context} ${site}`;
  const places = new Map(
    [...polled].map(([slot, isBare]) => [keyOf(runtime.calls.placeOf(slot)), isBare]),
  );
  return {
    state: tracker.state,
    actorOf: (row) => actorOf(session, row),
    placeOf: (row) => placeKey(session, row),
    isPrivate: (address) => ['stack', 'heap'].includes(session.objectAt(address).kind),
    polls: runtime.rows.rows.flatMap((read, row) => {
      const isBare = places.get(keyOf(read));
      const start = view.local(read.low);
      return read.low === read.high && isBare !== undefined
        ? [{ row, start, end: start + 1, isBare }]
        : [];
    }),
  };
}

function located(sessions: Session[], hazard: Hazard<Actor>): FoundHazard {
  const session = sessions.find(({ plan }) => plan.core === hazard.at.core) ?? sessions[0];
  const subject = subjectOf(session.objectAt(hazard.address));
  const buffer = subjectOf(session.objectAt(hazard.range?.address ?? hazard.address));
  const rows = session.tracker.state.journal.entries
    .filter(
      ({ range }) =>
        range &&
        range.address < subject.address + subject.size &&
        range.address + range.bytes > subject.address,
    )
    .map(({ row }) => row);
  return {
    ...hazard,
    subject,
    buffer,
    operations: [...new Set(rows)].map((row) => actorOf(session, row)),
  };
}

function subjectOf(object: MemoryObject): Subject {
  const { address, size } = object;
  return object.kind === 'symbol'
    ? { kind: 'symbol', id: object.id, address, size }
    : { kind: object.kind, address, size };
}

import { contains } from '../devices/device';
import type { AccessProgram } from '../program/program';
import type { Binding, Extent, Place, RunRecord } from '../program/run';
import type { Hazard, HazardKind } from './hazard';
import { pastErrorExit } from './session/error-exits';
import { DISPATCHER, prepared, type Plan } from './session/plan';
import { Session, type SessionOptions } from './session/session';
import { postingsFor, type Postings } from './session/shared-values';
import { betweenTasks } from './session/task-turns';
import { sharingHazards, type CoreTrace } from './sharing';
import { serves, type Need } from './tracker/journal';

/** A place in a run, with the calls that led to it. */
export interface Actor {
  core: number;
  /** Innermost first. */
  chain: { function: string; site: number; core: number }[];
}

/** An array or block, at the address by which its core knows it. */
export type Subject = Extent &
  (
    | { kind: 'symbol'; id: string }
    | { kind: 'heap'; allocation: Actor['chain'][number] }
    | { kind: 'stack' | 'fixed' | 'assumed' }
  );

export interface FoundHazard extends Hazard<Actor> {
  /** What holds `address`, and what holds the start of `range`. */
  subject: Subject;
  buffer: Subject;
  /** The cache operations of the run that name some part of the subject, and could have helped. */
  operations: Actor[];
  /** Whether the core itself made the memory cacheable, so that this rests on no assumption. */
  isMadeCacheable: boolean;
}

/** Plain data. */
export interface CoherenceResult {
  hazards: FoundHazard[];
  /** One for each core that was compared. */
  records: (Pick<RunRecord, 'contexts' | 'guesses'> & { core: number })[];
  maintainsCaches: boolean;
}

/** A linked program, and what each core that it is loaded on does with it. */
export interface Image extends SessionOptions {
  program: AccessProgram;
  binding: Binding;
  plans: Plan[];
  /** Objects that the images of other cores cannot mean, wherever the link puts them. */
  privateSymbols: string[];
}

const NEEDS: Partial<Record<HazardKind, Need>> = {
  'dirty-source': 'writeback',
  'dirty-start': 'writeback',
  unpublished: 'writeback',
  'stale-read': 'invalidate',
  'stale-shared': 'invalidate',
  'stale-poll': 'invalidate',
};

/** Each costs a run of every core. */
const MAX_ERROR_EXITS = 2;

/**
 * Runs each core against a tracker of its own, then compares the cores. Hazards are those of the
 * first image. `coresAreStated` is false where the program only asks for its core's number.
 */
export function checkCoherence(images: Image[], coresAreStated: boolean): CoherenceResult {
  const isAlone = images.flatMap(({ plans }) => plans).length === 1;
  const attempts = images.map((image) =>
    furthestRun({ ...image, program: prepared(image.program) }, coresAreStated, isAlone),
  );
  const firstRuns = attempts.flatMap(({ sessions }) => sessions);
  const byImage = attempts.map(({ image, sessions }) =>
    sessions.map((session) => informed(session, image, firstRuns)),
  );
  const [own, sessions] = [byImage[0], byImage.flat()];
  const traces = byImage.flatMap((each, index) =>
    each.map((session) => traceOf(session, images[index])),
  );
  const shared = traces.length > 1 ? sharedHazards(own, traces, coresAreStated) : [];
  const alone = own.flatMap((session) => {
    if (leavesOutUncalled(session.plan, images[0])) session.runUncalled();
    return session.finish().map((hazard) => located(own, withActors(session, hazard)));
  });
  const amongTasks = own.flatMap((session) => taskHazards(session, attempts[0].image));
  return {
    hazards: [...alone, ...shared, ...amongTasks],
    records: sessions.map(({ plan, runtime }) => ({
      core: plan.core,
      contexts: runtime.calls.contexts,
      // Assumed buffers are not followed, so no hazard can rest on one.
      guesses: runtime.guesser.guesses.filter(
        ({ context, kind, value }) => context !== 0 && (kind !== 'pointer' || value !== undefined),
      ),
    })),
    maintainsCaches: sessions.some(({ tracker }) => tracker.state.journal.entries.length > 0),
  };
}

function furthestRun(
  image: Image,
  runsAll: boolean,
  isAlone: boolean,
  retries = MAX_ERROR_EXITS,
): { image: Image; sessions: Session[] } {
  const first = sessionsOf(image, runsAll, isAlone);
  if (retries === 0 || !pastErrorExit(image.program, first)) return { image, sessions: first };
  // The one core that goes on may be among those that were not run.
  const sessions = image.plans.map(
    (plan) => first.find((session) => session.plan === plan) ?? sessionOf(image, plan, new Map()),
  );
  const program = pastErrorExit(image.program, sessions);
  return program
    ? furthestRun({ ...image, program }, runsAll, isAlone, retries - 1)
    : { image, sessions };
}

/** Runs a core again if it loads values that other cores store, now knowing them. */
function informed(session: Session, image: Image, all: Session[]): Session {
  if (all.length === 1) return session;
  const { view } = session.tracker.state;
  const { polls, isPrivate } = traceOf(session, image);
  const flags = new Set(polls.map(({ start }) => view.physical(start)));
  const postings = postingsFor(
    session.runtime.memory,
    all.filter((other) => other !== session).map(({ runtime }) => runtime.memory),
    (address) => !flags.has(address) && !isPrivate(view.local(address)),
  );
  return postings.size === 0 ? session : sessionOf(image, session.plan, postings);
}

/** In one image for all cores, it is not known which of them would run code that nothing calls. */
function leavesOutUncalled({ threads }: Plan, { plans }: Image): boolean {
  return plans.length > 1 && threads.length > 0;
}

function sharedHazards(
  own: Session[],
  traces: CoreTrace<Actor>[],
  coresAreStated: boolean,
): FoundHazard[] {
  const isOwn = (actor?: Actor): boolean => own.some(({ plan }) => plan.core === actor?.core);
  return sharingHazards(traces, coresAreStated)
    .map((hazard) =>
      hazard.kind === 'false-sharing' && !isOwn(hazard.at) ? reversed(hazard) : hazard,
    )
    .filter(({ at }) => isOwn(at))
    .map((hazard) => located(own, hazard));
}

function taskHazards({ looping, plan, received, tracker }: Session, image: Image): FoundHazard[] {
  if (looping.length < 2 || tracker.transferredAt === 0) return [];
  const session = new Session(image.program, image.binding, plan, image, received);
  session.run();
  const hazards = session.runFurtherTurns().map((hazard) => withActors(session, hazard));
  return betweenTasks(hazards, image.program.functions).map((each) => located([session], each));
}

function sessionOf(image: Image, plan: Plan, received: Postings | undefined): Session {
  const session = new Session(image.program, image.binding, plan, image, received);
  session.run();
  if (!leavesOutUncalled(plan, image)) session.runUncalled();
  if (received) session.tracker.closeHistories();
  return session;
}

function sessionsOf(image: Image, runsAll: boolean, isAlone: boolean): Session[] {
  const sessions: Session[] = [];
  const reached = new Set<string>();
  let isRepeating = false;
  for (const plan of image.plans) {
    // After a core that only repeats earlier code the rest will too, but for a master at the end.
    if (!runsAll && isRepeating && plan !== image.plans.at(-1)) continue;
    const session = sessionOf(image, plan, isAlone ? undefined : new Map());
    const known = reached.size;
    session.runtime.rows.rows.forEach((_, row) => reached.add(placeKey(session, row)));
    // A table may have an entry for fewer cores than the device has, so like cores stop at two.
    if (runsAll || sessions.length < 2 || reached.size > known) sessions.push(session);
    isRepeating = reached.size === known;
  }
  return sessions;
}

/** False sharing as the other core sees it. */
function reversed(hazard: Hazard<Actor>): Hazard<Actor> {
  const { at, other = at, address, range } = hazard;
  return {
    ...hazard,
    at: other,
    other: at,
    address: range?.address ?? address,
    range: { address, bytes: 1 },
  };
}

function actorOf({ runtime, plan }: Session, row: number): Actor {
  const chain: Actor['chain'] = [];
  for (let place: Place | undefined = runtime.rows.rows[row]; place;) {
    const context: RunRecord['contexts'][number] = runtime.calls.contexts[place.context];
    if (context.function !== DISPATCHER)
      chain.push({ function: context.function, site: place.site, core: plan.core });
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

function traceOf(session: Session, image: Image): CoreTrace<Actor> {
  const privateSymbols = new Set(image.privateSymbols);
  return {
    number: session.plan.core,
    state: session.tracker.state,
    actorOf: (row) => actorOf(session, row),
    placeOf: (row) => placeKey(session, row),
    isPrivate(address) {
      const object = session.objectAt(address);
      return object.kind === 'symbol' ? privateSymbols.has(object.id) : object.kind !== 'fixed';
    },
    polls: session.polls(),
  };
}

function located(sessions: Session[], hazard: Hazard<Actor>): FoundHazard {
  const session = sessions.find(({ plan }) => plan.core === hazard.at.core) ?? sessions[0];
  const subject = codeOf(session, hazard) ?? subjectAt(session, hazard.address);
  const buffer = hazard.range ? subjectAt(session, hazard.range.address) : subject;
  const need = NEEDS[hazard.kind];
  const rows = session.tracker.state.journal.entries
    .filter((entry) => need === undefined || serves(entry, need))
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
    isMadeCacheable: session.tracker.state.view.madeCacheable.some((range) =>
      contains(range, session.tracker.state.view.like(hazard.address)),
    ),
  };
}

/** The function being fetched: the functions of an overlay, and its symbols, share their addresses. */
function codeOf(
  { binding, tracker }: Session,
  { kind, at, address }: Hazard<Actor>,
): Subject | undefined {
  const id = at.chain[0].function;
  const code = binding.symbols.get(id);
  if (!code || (kind !== 'stale-code' && kind !== 'dirty-code')) return undefined;
  const start = tracker.state.view.local(code.address);
  return address >= start && address < start + code.size
    ? { kind: 'symbol', id, address: start, size: code.size }
    : undefined;
}

function subjectAt(session: Session, at: number): Subject {
  const object = session.objectAt(at);
  const { address, size } = object;
  if (object.kind === 'symbol') return { kind: 'symbol', id: object.id, address, size };
  if (object.kind !== 'heap') return { kind: object.kind, address, size };
  const { context, site } = object.place;
  const { function: id } = session.runtime.calls.contexts[context];
  return {
    kind: 'heap',
    allocation: { function: id, site, core: session.plan.core },
    address,
    size,
  };
}

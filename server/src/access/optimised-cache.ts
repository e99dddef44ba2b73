import type { Load, Routine, Statement } from '#simcore/program/program';
import { listsOf } from '#simcore/program/statements';
import { createHash } from 'node:crypto';
import type { CProgram, SymbolId } from '../c/model';
import type { Span } from '../project/source';
import { areAlike } from './alike';
import type { BranchGuesses } from './flow/branches';
import type { Cell, Effects } from './flow/effects';
import { revealed, type Samples } from './flow/samples';
import type { Site } from './model';
import { optimise } from './optimise';
import type { AccessOptions } from './options';
import { anchorsOf, loweredOf, type Prepared } from './prepared';
import { objectFactsOf, type ObjectFacts } from './schedule/object-facts';
import { isPackedRoutine, storedRoutine } from './stored-routine';

/** What the rest of the program means to a function. */
export interface Surroundings {
  program: CProgram;
  options: AccessOptions;
  effects: Effects;
  samples: Samples;
  branches: BranchGuesses;
}

type Cells = Cell[] | ReadonlySet<Cell>;

export interface Scheduled {
  routine: Routine;
  /** What the schedule asked about. */
  objects: [SymbolId, ObjectFacts | undefined][];
  /** The sites where they last stood. */
  placed: { sites: Site[]; lowered: Site[]; anchors: Span[] };
}

/**
 * Optimises a function again only if its code, or what the rest of the program means to it, has
 * changed. The loads into the variables `selected` are followed whatever they read.
 */
export function keptSchedule(
  prepared: Prepared,
  around: Surroundings,
  selected: readonly number[] = [],
): Scheduled {
  const { objects } = around.program;
  return prepared.code.schedules.get(
    keyOf(prepared, around, selected),
    () => schedule(prepared, around, selected),
    (kept) => kept.objects.every(([id, facts]) => areAlike(facts, objectFactsOf(objects.get(id)))),
  );
}

export function placedSites(scheduled: Scheduled, prepared: Prepared): Site[] {
  if (scheduled.placed.lowered !== prepared.sites)
    scheduled.placed = moved(scheduled.placed, prepared);
  return scheduled.placed.sites;
}

function schedule(
  prepared: Prepared,
  { program, options, effects, samples, branches }: Surroundings,
  selected: readonly number[],
): Scheduled {
  const lowered = loweredOf(prepared);
  const asked = new Map<SymbolId, ObjectFacts | undefined>();
  const objectOf = (id: SymbolId): ObjectFacts | undefined => {
    if (!asked.has(id)) asked.set(id, objectFactsOf(program.objects.get(id)));
    return asked.get(id);
  };
  const { id, body } = lowered.routine;
  const followed = branches.chosen(samples.hidden(id, revealed(body, selected)));
  const { routine, sites } = optimise(followed, effects, { lowered, objectOf, options });
  // The code may have been lowered from an earlier text, whose locals it still names.
  const anchors = anchorsOf(lowered);
  return {
    routine: storedRoutine(routine, isPackedRoutine(prepared.code.routine)),
    objects: [...asked],
    placed: moved({ sites, lowered: prepared.sites, anchors }, prepared),
  };
}

/** A schedule's own sites come last, and stand on the function's name or on a local. */
function moved(placed: Scheduled['placed'], to: Prepared): Scheduled['placed'] {
  const sites = placed.sites.map((site, index): Site => {
    if (site === placed.lowered[index]) return to.sites[index];
    const span = to.sites.at(index)?.span ?? to.anchors[placed.anchors.indexOf(site.span)];
    return span === site.span ? site : { ...site, span };
  });
  return { sites, lowered: to.sites, anchors: to.anchors };
}

/** Every answer that the surroundings would give while the function is optimised. */
function keyOf(
  { code, sites }: Prepared,
  { options, effects, samples, branches }: Surroundings,
  selected: readonly number[],
): string {
  const { id, body } = code.routine;
  const answers: unknown[] = [selected];
  const inLoops: Statement[] = [];
  const isFollowed = (load: Load): boolean =>
    selected.includes(load.variable) || !samples.isUnknowable(load);
  const visit = (statement: Statement, isInLoop: boolean): void => {
    if (statement.op === 'load' && !isFollowed(statement))
      return void answers.push(statement.variable);
    if (isInLoop) inLoops.push(statement);
    if (statement.op === 'suppose') answers.push(samples.likelyArray(id, statement) ?? '');
    if (statement.op === 'call') answers.push(branches.traitsOf(statement));
    if (statement.op === 'loop')
      answers.push(options.pipelineReports?.(sites[statement.site].span));
    for (const list of listsOf(statement))
      for (const inner of list) visit(inner, isInLoop || statement.op === 'loop');
  };
  for (const statement of body) visit(statement, false);
  const text = JSON.stringify([answers, aliasingAmong(inLoops, effects)]);
  return createHash('sha1').update(text).digest('base64');
}

/** Which statements may read or write what the loads among them read. */
function aliasingAmong(statements: Statement[], effects: Effects): unknown {
  const loaded = statements
    .filter(({ op }) => op === 'load')
    .map((load) => effects.reachedBy(load));
  const numbers = new Map<Cell, number>();
  for (const cells of new Set(loaded))
    for (const cell of cells) if (!numbers.has(cell)) numbers.set(cell, numbers.size);
  if (numbers.size === 0) return [];
  // Many statements share one long list, which is spelt out once and then named by its place.
  const places = new Map<Cells, number>();
  const described = (cells: Cells): number | number[] => {
    const place = places.get(cells);
    if (place !== undefined) return place;
    places.set(cells, places.size);
    const shared = Array.isArray(cells)
      ? cells.filter((cell) => numbers.has(cell))
      : [...numbers.keys()].filter((cell) => cells.has(cell));
    return shared.map((cell) => numbers.get(cell) ?? 0);
  };
  const writtenBy = (statement: Statement): Cells[] =>
    statement.op === 'call'
      ? effects.calleesOf(statement).map((id) => effects.writtenByFunction(id))
      : [effects.writtenBy(statement)];
  const used = statements.map((each) => [effects.readBy(each), ...writtenBy(each)]);
  return [loaded, ...used].map((lists) => lists.map(described));
}

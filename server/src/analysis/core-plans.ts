import type { Plan } from '#simcore/coherence/session/plan';
import type { AccessProgram, Routine } from '#simcore/program/program';
import { forEachStatement } from '#simcore/program/statements';
import type { AccessModel, Entry } from '../access/model';
import { catalogueFor, documentedName } from '../access/vendor/catalogue';
import type { CFunction, CProgram } from '../c/model';
import { visitExpressions, visitOperands } from '../c/walk';
import { InputError } from '../project/errors';
import type { Analysis, Target } from './analysis';
import { biosOf } from './bios/read-bios';

export type Simulated = Analysis & { model: AccessModel; target: Target };

/** A bundled driver library has hundreds of functions that nothing calls; these many are run. */
const MAX_OTHERS = 24;
const MOVES_OR_MAINTAINS =
  /transfer|give-frame|trigger|enable|writeback|invalidate|write-register|map-segment|resize/;

/** A vector table in assembly may call a handler that is not marked as one. */
const HANDLER_NAME = /(isr|handler|callback|c_int)\d*$|^isr/i;

const CREATES_TASK = /^(Task|TaskP|TSK|pthread)_(create|construct)$|^xTaskCreate/;

const traits = new WeakMap<Routine, Set<string>>();
const callsData = new WeakMap<CFunction, boolean>();

/** One image for all cores, which is run on several only if it asks for its core's number. */
export function inferredPlans(analysis: Simulated): Plan[] {
  const { model, target, project, sources, link } = analysis;
  const bios = biosOf(project, sources);
  const entries = model.entries.filter((entry) => !isStoodInFor(entry, analysis));
  const isNamed = (names: string[] | undefined, entry: Entry): boolean =>
    names?.includes(link.program.functions.get(entry.function)?.name ?? '') ?? false;
  const isTask = (entry: Entry): boolean => entry.kind === 'task' || isNamed(bios?.tasks, entry);
  const isInterrupt = (entry: Entry): boolean =>
    link.program.functions.get(entry.function)?.interrupt === true ||
    isNamed(bios?.handlers, entry) ||
    (entry.program.functions[0].parameters === 0 && HANDLER_NAME.test(entry.function));
  const created = createdTasks(link.program);
  // A function whose address is handed out, and that returns, may be a completion callback.
  const mayBeCallback = (entry: Entry): boolean =>
    entry.kind === 'task' &&
    !traitsOf(entry.program).has('endless') &&
    !created.has(entry.function) &&
    !isNamed(bios?.tasks, entry);

  const threads = entries.filter(
    (entry) => entry.kind === 'main' || (isTask(entry) && !isInterrupt(entry)),
  );
  const handlers = entries.filter((entry) => isInterrupt(entry) || mayBeCallback(entry));
  const rest = entries.filter((entry) => !threads.includes(entry) && !handlers.includes(entry));
  const mayUseBuffers = ({ program, kind }: Entry): boolean =>
    program.functions[0].parameters === 0 || kind === 'configured';
  const acts = (entry: Entry): boolean =>
    controls(entry) ||
    traitsOf(entry.program).has('core-number') ||
    (threads.length === 0 && changesCode(analysis));
  const others = rest.filter(acts).slice(0, MAX_OTHERS);
  const bystanders = rest
    .filter((entry) => !acts(entry) && mayUseBuffers(entry))
    .slice(0, MAX_OTHERS);

  const started = threads.length > 0 ? threads : others;
  const asksCore = started.some(({ program }) => traitsOf(program).has('core-number'));
  const ids = (chosen: Entry[]): string[] => chosen.map((entry) => entry.function);
  return Array.from(
    { length: asksCore && !target.device.c7x ? target.device.cores : 1 },
    (_, core) => ({
      core,
      threads: ids(threads),
      handlers: ids(handlers),
      others: core === 0 || threads.length === 0 ? ids(others) : [],
      bystanders: core === 0 ? ids(bystanders) : [],
    }),
  );
}

/** The functions that are passed to a kernel's call for making a task. */
function createdTasks({ functions }: CProgram): Set<string> {
  const creates = (id: string): boolean => CREATES_TASK.test(documentedName(id));
  const created = new Set<string>();
  for (const { body, references } of functions.values()) {
    if (!body || !references.some(creates)) continue;
    visitExpressions(body, (each) => {
      if (each.kind !== 'call' || each.callee.kind !== 'function' || !creates(each.callee.id))
        return;
      for (const argument of each.arguments)
        visitOperands(argument, (part) => part.kind === 'function' && created.add(part.id));
    });
  }
  return created;
}

/** The calls of a declared function do not reach its source, which so looks like a callback. */
function isStoodInFor(entry: Entry, { link, project, target }: Simulated): boolean {
  const source = link.program.functions.get(entry.function);
  if (entry.kind !== 'task' || !source) return false;
  return (
    Object.hasOwn(project.settings.calls ?? {}, source.name) ||
    catalogueFor(target.device)
      .callsNamed(documentedName(source.name))
      .some(({ parameters }) => parameters === source.parameters.length)
  );
}

export function statedPlans({ project, link, target }: Simulated): Plan[] {
  const { device } = target;
  return Object.entries(project.settings.cores ?? {}).map(([number, name]) => {
    const source = [...link.program.functions.values()].find(
      (each) => each.name === name && each.body,
    );
    if (!source)
      throw new InputError(
        `"cores.${number}": "${name}" is not a function that the project defines`,
      );
    if (Number(number) >= device.cores && !device.c7x) {
      throw new InputError(
        `"cores.${number}": the ${device.name} has ${device.cores === 1 ? 'only core 0' : `cores 0 to ${device.cores - 1}`}`,
      );
    }
    return { core: Number(number), threads: [source.id], handlers: [], others: [], bystanders: [] };
  });
}

export function controls({ program }: Entry): boolean {
  return [...traitsOf(program)].some((trait) => MOVES_OR_MAINTAINS.test(trait));
}

/** The kinds of step that a program takes, and `endless` if it has such a loop. */
function traitsOf({ functions }: AccessProgram): Set<string> {
  return new Set(functions.flatMap((routine) => [...traitsOfRoutine(routine)]));
}

function traitsOfRoutine(routine: Routine): Set<string> {
  const known = traits.get(routine);
  if (known) return known;
  const found = new Set<string>();
  forEachStatement(routine.body, (each) => {
    if (each.op === 'service' && each.service.kind === 'vendor') found.add(each.service.step.does);
    const works =
      each.op === 'loop' &&
      each.after.some(({ op }) => op !== 'count' && op !== 'fetch' && op !== 'idle');
    if (works && each.course === 'endless') found.add('endless');
  });
  traits.set(routine, found);
  return found;
}

export function changesCode({ layout, link }: Simulated): boolean {
  const hasOverlay = layout.sections.some(
    ({ kind, loadAddress }) => kind === 'code' && loadAddress !== undefined,
  );
  return hasOverlay || turnsDataIntoCode(link.program);
}

function turnsDataIntoCode({ functions }: CProgram): boolean {
  return [...functions.values()].some((source) => {
    let found = callsData.get(source);
    if (found === undefined && source.body) {
      found = false;
      visitExpressions(source.body, (each) => {
        if (
          each.kind !== 'convert' ||
          each.type.kind !== 'pointer' ||
          each.type.target.kind !== 'function'
        )
          return;
        const from = each.operand.type;
        found ||=
          from.kind === 'pointer'
            ? from.target.kind !== 'function'
            : each.operand.kind !== 'constant' || each.operand.value !== 0;
      });
      callsData.set(source, found);
    }
    return found;
  });
}

import { Counter } from '#simcore/cache/tally';
import { contentionOf, type Contention, type Pattern } from '#simcore/c7x/multicore/contention';
import { cacheShape } from '#simcore/devices/cache-setup';
import type { Device } from '#simcore/devices/device';
import type { Analysis, EntryRun } from './analysis';
import { countsOfRow, cyclesOf, sumRows } from './counts';
import { sharesOf } from './estimates';
import { subjectOfRow, type Subject } from './objects';
import { Scopes } from './scopes';

/** An access of one core to cached memory that every core sees. */
export interface CoreAccess extends Pattern {
  run: EntryRun;
  row: number;
  subject: Subject;
  /** Of the core's whole function. */
  coreCycles: number;
  coreMaintains: boolean;
}

/** Lines that one core writes and another uses. */
export interface SharedLines extends Contention {
  origin: number;
  accesses: CoreAccess[];
  /** What moving the lines between the cores costs them together. */
  avoidable: number;
}

const known = new WeakMap<Analysis, SharedLines[]>();

/** For the functions that the `cores` setting gives to the cores of a C7000 device. */
export function sharedLinesOf(analysis: Analysis): SharedLines[] {
  const device = analysis.target?.device;
  if (!device?.c7x || !analysis.setup) return [];
  const { coreToCore } = device.c7x.timing;
  const shape = {
    ...cacheShape(device, 'l1d', analysis.setup.l1d),
    victimEntries: device.writeBuffer.entries,
  };
  const shared =
    known.get(analysis) ??
    groupsOf(coreAccesses(analysis), device).map((accesses) => {
      const contention = contentionOf(accesses, shape);
      const origin = Math.max(...firstsByCore(accesses).map(({ address }) => address));
      const avoidable = contention.asIs.invalidations * coreToCore;
      return { ...contention, accesses, avoidable, origin: origin - (origin % shape.lineBytes) };
    });
  known.set(analysis, shared);
  return shared;
}

/** One access for each core, a write where it has one. */
export function firstsByCore(accesses: readonly CoreAccess[]): CoreAccess[] {
  const ranked = accesses.toSorted(
    (a, b) => a.core - b.core || Number(b.isWrite) - Number(a.isWrite) || b.times - a.times,
  );
  return ranked.filter(({ core }, index) => index === 0 || ranked[index - 1].core !== core);
}

function coreAccesses(analysis: Analysis): CoreAccess[] {
  const { model, link, project, runs } = analysis;
  return Object.entries(project.settings.cores ?? {}).flatMap(([core, name]) => {
    const source = [...link.program.functions.values()].find(
      (each) => each.name === name && each.body,
    );
    const scope = source && model && new Scopes(model).of(source.id).get(0);
    const share = scope && sharesOf(runs, scope).at(0);
    if (!share) return [];
    const counts = sumRows(share.run.first, share.rows);
    const whole = {
      core: Number(core),
      coreCycles: cyclesOf(counts),
      coreMaintains: counts[Counter.cacheOperationCycles] > 0,
    };
    return share.rows.flatMap((row) =>
      accessesOfRow(analysis, share.run, row).map((each) => ({ ...each, ...whole })),
    );
  });
}

function accessesOfRow(
  analysis: Analysis,
  run: EntryRun,
  row: number,
): Omit<CoreAccess, 'core' | 'coreCycles' | 'coreMaintains'>[] {
  const { object, low, high, stride = 0 } = run.record.rows[row];
  const kind = object === undefined ? undefined : run.record.objects[object].kind;
  if (kind !== 'symbol' && kind !== 'fixed') return [];
  const counts = countsOfRow(run.first, row);
  const subject = subjectOfRow(analysis, run, row);
  const step = Math.abs(stride);
  const common = {
    run,
    row,
    subject,
    address: low,
    size: run.rows[row].site.size ?? 1,
    stride: step,
    span: high - low + Math.max(step, 1),
  };
  return [
    { ...common, isWrite: false, times: counts[Counter.l1dReads] - counts[Counter.uncachedReads] },
    { ...common, isWrite: true, times: counts[Counter.l1dWrites] - counts[Counter.uncachedWrites] },
  ].filter(
    ({ times }) => times > 0 && !subject.guessed && counts[Counter.peripheralAccesses] === 0,
  );
}

/** Accesses whose lines overlap, directly or through others, where a write meets another core. */
function groupsOf(accesses: CoreAccess[], { l1d: { lineBytes } }: Device): CoreAccess[][] {
  const firstLine = ({ address }: CoreAccess): number => Math.floor(address / lineBytes);
  const lastLine = ({ run, row, size }: CoreAccess): number =>
    Math.floor((run.record.rows[row].high + size - 1) / lineBytes);
  const meets = (a: CoreAccess, b: CoreAccess): boolean =>
    a.core !== b.core &&
    (a.isWrite || b.isWrite) &&
    firstLine(a) <= lastLine(b) &&
    firstLine(b) <= lastLine(a);
  const involved = accesses.filter((one) => accesses.some((other) => meets(one, other)));
  const groups: CoreAccess[][] = [];
  let end = -Infinity;
  for (const access of involved.sort((a, b) => a.address - b.address)) {
    if (firstLine(access) > end) groups.push([]);
    groups[groups.length - 1].push(access);
    end = Math.max(end, lastLine(access));
  }
  return groups;
}

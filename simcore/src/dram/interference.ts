import { ACTIVATE_WINDOW, burstClocks, type DramDevice } from './device/protocol';
import { cpuCyclesPerClock, type DramSystem } from './system';

/** What one core's task does when it runs alone. */
export interface TaskProfile {
  name: string;
  /** CPU cycles of one run. */
  cycles: number;
  requests: number;
  /** On the data bus; by default one for each request. */
  bursts?: number;
  writes: number;
  /** Requests that were no row hit. */
  activates: number;
  /** Every bank that it touches. */
  banks: readonly number[];
  /** Requests per row opening under contention. The default, 1, is the worst case. */
  accessesPerOpening?: number;
  /** CPU cycles from one start to the next. Without it, the task runs again as soon as it ends. */
  period?: number;
}

export interface TaskBound {
  name: string;
  /** CPU cycles of one run, at worst. */
  cycles: number;
  slowdown: number;
  /** The others' requests, at their worst cost, leave it no time: its two figures bound nothing. */
  isStarved: boolean;
  missesDeadline: boolean;
  /** The other tasks that share a bank with it, directly or through a third. */
  sharesBankWith: string[];
  /** The method assumes one bank a task. Otherwise all of a task's banks are taken as one. */
  isInOneBank: boolean;
}

/** Rounds stop once no run time moves by more than this share. */
const CONVERGENCE = 1e-9;
/** A handful come close; this only stops a sequence that creeps. */
const MAX_ROUNDS = 1000;
/** Where each cycle of delay lets in more than a cycle of requests, a run time grows without end. */
const STARVED_SLOWDOWN = 1000;

interface Task extends TaskProfile {
  /** Tasks with the same number share a bank. */
  bank: number;
  /** The run time so far, in CPU cycles. */
  time: number;
}

/**
 * The worst-case cost of sharing a DRAM, after Mascareñas González et al., "Towards an efficient
 * cost function equation for DDR SDRAM interference analysis on heterogeneous MPSoCs".
 */
export function interferenceBounds(
  system: DramSystem,
  profiles: readonly TaskProfile[],
): TaskBound[] {
  const banks = bankClasses(profiles);
  const tasks = profiles.map((profile, i) => ({
    ...profile,
    bank: banks[i],
    time: profile.cycles,
  }));
  const active = tasks.filter((task) => task.requests > 0 && task.cycles > 0);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const times = active.map((task) => {
      const delay = cpuCyclesPerClock(system) * interferenceClocks(system, task, active);
      return Math.min(task.cycles + delay, STARVED_SLOWDOWN * task.cycles);
    });
    const settled = times.every((time, i) => Math.abs(time - active[i].time) <= CONVERGENCE * time);
    times.forEach((time, i) => (active[i].time = time));
    if (settled) break;
  }
  return tasks.map((task) => ({
    name: task.name,
    cycles: Math.ceil(task.time),
    slowdown: task.cycles > 0 ? task.time / task.cycles : 1,
    isStarved: isStarved(task),
    missesDeadline: task.period !== undefined && (task.time > task.period || isStarved(task)),
    sharesBankWith: active.filter((t) => t !== task && t.bank === task.bank).map((t) => t.name),
    isInOneBank: new Set(task.banks).size <= 1,
  }));
}

function isStarved({ time, cycles }: Task): boolean {
  return cycles > 0 && time >= STARVED_SLOWDOWN * cycles;
}

/** Numbers the tasks so that any two with a bank in common get the same number. */
function bankClasses(profiles: readonly TaskProfile[]): number[] {
  let classes = profiles.map((_, index) => index);
  profiles.forEach(({ banks }, i) => {
    profiles.slice(0, i).forEach((other, j) => {
      if (!banks.some((bank) => other.banks.includes(bank))) return;
      const [merged, kept] = [classes[i], classes[j]];
      classes = classes.map((value) => (value === merged ? kept : value));
    });
  });
  return classes;
}

function interferenceClocks({ device, emif }: DramSystem, task: Task, tasks: Task[]): number {
  const { CL, CWL, tRTP, tWR, tRP, tRCD } = device.timing;
  const sameBank = tasks.filter((other) => other !== task && other.bank === task.bank);
  const elsewhere = tasks.filter((other) => other.bank !== task.bank);
  const otherBanks = [...new Set(elsewhere.map(({ bank }) => bank))].map((bank) =>
    elsewhere.filter((other) => other.bank === bank),
  );

  const ownRequests = sum([task, ...sameBank], ({ requests }) => requests);
  const batches = sum(otherBanks, (group) =>
    Math.min(sum(group, (t) => t.requests) / ownRequests, 1),
  );
  const batchSize = Math.min(1 + batches, emif.readBatch, emif.writeBatch);
  const readTurn = CL + burstClocks(device) + 2;
  const transfers =
    transferClocks(device, task, sameBank, batchSize, readTurn) +
    transferClocks(device, task, elsewhere, batchSize, readTurn - CWL);

  const ownOpenings = task.requests / (task.accessesPerOpening ?? 1);
  const openings = (other: Task): number =>
    (overlap(task, other) * other.requests) / (other.accessesPerOpening ?? 1);
  const inBank = sum(sameBank, (other) => Math.min(ownOpenings, openings(other)));
  const inOtherBanks = sum(otherBanks, (group) => {
    const [first] = group;
    const count =
      group.length === 1 ? overlap(task, first) * first.activates : sum(group, openings);
    return Math.min(ownOpenings, count);
  });
  const rowSwitch = Math.max(tRTP, tWR) + tRP + tRCD + Math.max(CL, CWL);
  return transfers + inBank * rowSwitch + inOtherBanks * activateClocks(device, tasks);
}

/**
 * How many runs of `other` fall within one of `task`, with its requests spread evenly.
 * One that overruns its period runs back to back.
 */
function overlap(task: Task, other: Task): number {
  const period = Math.max(other.period ?? 0, other.time);
  const whole = Math.floor(task.time / period);
  return whole + Math.min((task.time - whole * period) / other.time, 1);
}

/** The data bus time of the others' requests: one in each batch also turns the bus. */
function transferClocks(
  device: DramDevice,
  task: Task,
  others: Task[],
  batchSize: number,
  readTurn: number,
): number {
  if (others.length === 0) return 0;
  const { CWL, tWTR, tWTR_L } = device.timing;
  const burst = burstClocks(device);
  const requests = sum(others, (other) => overlap(task, other) * other.requests);
  const writeShare = sum(others, (other) => other.writes / other.requests) / others.length;
  const turn = writeShare * (CWL + burst + (tWTR_L ?? tWTR)) + (1 - writeShare) * readTurn;
  const bursts = sum(others, (other) => overlap(task, other) * (other.bursts ?? other.requests));
  return (requests * (turn - burst)) / batchSize + bursts * burst;
}

/** What a row opening in another bank costs: its precharge command, and its turn to activate. */
function activateClocks({ timing: { tRRD, tFAW } }: DramDevice, tasks: Task[]): number {
  const banksInUse = new Set(tasks.flatMap(({ banks }) => banks)).size;
  return 1 + (banksInUse <= ACTIVATE_WINDOW ? tRRD : Math.max(tRRD, tFAW - 3 * tRRD));
}

function sum<T>(items: readonly T[], value: (item: T) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

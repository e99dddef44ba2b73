import type { Graph, Node } from './graph';

/** Passes to follow before the growth of a recurrence is steady, and as many to measure it. */
const SETTLING_PASSES = 6;

/** A value of one pass that a later pass has to wait for. */
export interface Dependence {
  from: Node;
  to: Node;
  /** In passes. */
  distance: number;
}

/** What a pass's instructions other than loads and stores ask of each kind of unit. */
export interface Demand {
  multiplier: number;
  shifter: number;
  logical: number;
  adder: number;
  /** Cycles spent in the run-time library. */
  library: number;
}

/** The demand of `copies` passes together. `packs` lets packed instructions do several at once. */
export function demandOf({ nodes }: Graph, copies: number, packs: boolean): Demand {
  const demand = { multiplier: 0, shifter: 0, logical: 0, adder: 0, library: 0 };
  for (const { cost } of nodes) {
    if (!cost) continue;
    const instructions = packs ? Math.ceil(copies / (cost.lanes ?? 1)) : copies;
    demand.multiplier += instructions * (cost.multiplier ?? 0);
    demand.shifter += instructions * (cost.shifter ?? 0);
    demand.logical += instructions * (cost.logical ?? 0);
    demand.adder += instructions * (cost.adder ?? 0);
    if (cost.call) demand.library += copies * cost.latency;
  }
  return demand;
}

/** The fewest cycles in which two each of .M, .S, .L and .D can do the work. */
export function unitBound(demand: Demand, accesses: number): number {
  const { multiplier, shifter, logical, adder } = demand;
  const busiest = Math.max(
    multiplier / 2,
    shifter / 2,
    (shifter + logical) / 4,
    (shifter + logical + adder + accesses) / 6,
  );
  return Math.ceil(busiest);
}

/** Cycles from the first instruction to the last result, given units enough. Calls count as none. */
export function criticalPath({ nodes }: Graph): number {
  const ready: number[] = [];
  let longest = 0;
  for (const { inputs, cost } of nodes) {
    const start = inputs.reduce((latest, { id }) => Math.max(latest, ready[id]), 0);
    ready.push(start + (cost && !cost.call ? cost.latency : 0));
    longest = Math.max(longest, ready[ready.length - 1]);
  }
  return longest;
}

export interface Recurrences {
  /** Cycles that each pass must wait for earlier ones, however often the loop is unrolled. */
  perPass: number;
  /** The same for sums, which an unrolled loop keeps in one accumulator for each copy. */
  perKernel: number;
}

export function recurrencesOf(graph: Graph, throughMemory: Dependence[]): Recurrences {
  const dependences = [...throughMemory];
  const users = usersOf(graph);
  let perKernel = 0;
  for (const [register, first] of graph.firsts) {
    const last = graph.registers.get(register);
    if (!last || last === first || first.nature !== 'varying') continue;
    const latency = reductionLatency(first, last, users);
    if (latency === undefined) dependences.push({ from: last, to: first, distance: 1 });
    else perKernel = Math.max(perKernel, latency);
  }
  return { perPass: dependences.length > 0 ? growthOf(graph, dependences) : 0, perKernel };
}

function usersOf({ nodes }: Graph): Node[][] {
  const users = nodes.map((): Node[] => []);
  for (const node of nodes) for (const { id } of node.inputs) users[id].push(node);
  return users;
}

/** The latency of an accumulator's additions, if nothing else looks at it on the way. */
function reductionLatency(first: Node, last: Node, users: Node[][]): number | undefined {
  let latency = 0;
  for (let node = first; node !== last; [node] = users[node.id]) {
    const next = users[node.id];
    if (next.length !== 1 || !next[0].associative) return undefined;
    latency = Math.max(latency, next[0].cost?.latency ?? 0);
  }
  return users[last.id].length === 0 ? latency : undefined;
}

/** Runs passes on a core with units to spare, and sees how much later each ends than the last. */
function growthOf({ nodes }: Graph, dependences: Dependence[]): number {
  const waits = nodes.map((): Dependence[] => []);
  for (const dependence of dependences) waits[dependence.to.id].push(dependence);
  const passes: Float64Array[] = [];
  for (let pass = 0; pass <= 2 * SETTLING_PASSES; pass++) {
    const ready = (passes[pass] = new Float64Array(nodes.length));
    for (const { id, inputs, cost } of nodes) {
      let start = 0;
      for (const input of inputs) start = Math.max(start, ready[input.id]);
      for (const { from, distance } of waits[id])
        if (distance <= pass) start = Math.max(start, passes[pass - distance][from.id]);
      ready[id] = start + (cost?.latency ?? 0);
    }
  }
  const [settled, last] = [passes[SETTLING_PASSES], passes[2 * SETTLING_PASSES]];
  return last.reduce((most, time, id) => Math.max(most, time - settled[id]), 0) / SETTLING_PASSES;
}

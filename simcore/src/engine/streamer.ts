import type { StreamLoop } from '../program/machine';
import type { Stream } from '../program/program';
import { Pace } from './pace';
import { NO_ROW } from './row-table';
import type { Runtime } from './runtime';

/** Stepping by lines, an access costs about a step for every this many bytes that it moves. */
const BYTES_PER_STEP = 16;
const SET_UP_STEPS = 2;
/** Transfers to outside memory may make a stream this many times dearer than its weight. */
const MOST_TRANSFER_FACTOR = 4;

interface Buffers {
  starts: Float64Array;
  strides: Float64Array;
  loop: StreamLoop;
}

/** By the number of accesses. One stream runs at a time, and a large program has thousands. */
const sharedBuffers = new WeakMap<Runtime, Buffers[]>();

/** Hands one affine loop to the machine. The running code fills in `starts` and `strides`. */
export class Streamer {
  readonly starts: Float64Array;
  readonly strides: Float64Array;
  private readonly loop: StreamLoop;

  constructor(
    private readonly runtime: Runtime,
    private readonly stream: Stream,
  ) {
    const { starts, strides, loop } = buffersFor(runtime, stream.accesses.length);
    this.starts = starts;
    this.strides = strides;
    this.loop = loop;
  }

  run(firstSlot: number, iterations: number): void {
    const { runtime, loop } = this;
    if (!runtime.rows.live || !(iterations > 0)) return;
    this.gather(firstSlot, iterations);
    if (loop.count === 0) return;
    let weight = 0;
    for (let k = 0; k < loop.count; k++) {
      weight += Math.min(Math.abs(loop.strides[k]) / BYTES_PER_STEP, 1);
    }
    if (runtime.tap) {
      weight = 0;
    } else if (weight * iterations > runtime.budget.loopAllowance / MOST_TRANSFER_FACTOR) {
      return this.runPaced(firstSlot + this.stream.site, iterations, weight);
    }
    loop.iterations = iterations;
    runtime.machine.stream(loop);
    runtime.budget.spend(weight * iterations + SET_UP_STEPS * loop.count);
  }

  /** Leaves out the accesses that do not reach the caches, but not the time that they take. */
  private gather(firstSlot: number, iterations: number): void {
    const { loop, starts, strides } = this;
    const { accesses } = this.stream;
    let count = 0;
    let gap = 0;
    for (let k = 0; k < accesses.length; k++) {
      const access = accesses[k];
      const row = this.runtime.rows.findRun(
        firstSlot + access.site,
        starts[k],
        strides[k],
        iterations,
      );
      gap += access.gap;
      if (row === NO_ROW) continue;
      loop.rows[count] = row;
      loop.addresses[count] = starts[k];
      loop.strides[count] = strides[k];
      loop.sizes[count] = access.size;
      loop.writes[count] = access.write ? 1 : 0;
      loop.gaps[count++] = gap;
      gap = 0;
    }
    loop.gaps[0] += gap;
    loop.count = count;
  }

  private runPaced(slot: number, iterations: number, weight: number): void {
    const { loop, runtime } = this;
    const starts = loop.addresses.slice();
    const traits = { weight, leaf: true, uniform: true, carriesValues: false, isAffine: true };
    const pace = new Pace(runtime, slot, iterations, traits, undefined);
    while (pace.next()) {
      loop.iterations = pace.to - pace.from;
      for (let k = 0; k < loop.count; k++) {
        const first = (loop.addresses[k] = starts[k] + pace.from * loop.strides[k]);
        const last = first + (loop.iterations - 1) * loop.strides[k];
        runtime.rows.cover(loop.rows[k], Math.min(first, last), Math.max(first, last));
      }
      runtime.machine.stream(loop);
    }
  }
}

function buffersFor(runtime: Runtime, count: number): Buffers {
  const known = sharedBuffers.get(runtime) ?? [];
  sharedBuffers.set(runtime, known);
  return (known[count] ??= {
    starts: new Float64Array(count),
    strides: new Float64Array(count),
    loop: {
      iterations: 0,
      count,
      rows: new Int32Array(count),
      addresses: new Float64Array(count),
      strides: new Float64Array(count),
      sizes: new Int32Array(count),
      writes: new Uint8Array(count),
      gaps: new Int32Array(count),
    },
  });
}

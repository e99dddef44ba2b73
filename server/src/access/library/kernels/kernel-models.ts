import type { Device } from '#simcore/devices/device';
import type { Stream, Value } from '#simcore/program/program';
import {
  applied,
  combined,
  constant,
  converted,
  displaced,
  numberOf,
  ONE,
  variable,
  ZERO,
} from '#simcore/program/values';
import { forget } from '../../lower/calls';
import { gapsOf } from '../../schedule/compiler/packets';
import type { CallModel, ModelledCall } from '../call-model';
import { kernelSchema, type Kernel, type Work } from './declaration';
import { DSPLIB } from './dsplib';
import { evaluate } from './formula';
import { IMGLIB } from './imglib';
import { TOUCH } from './touch';

/** For a length that is unknown: every routine accepts it, and a matrix of it is still quick. */
const ASSUMED_LENGTH = 64;
/** An FFT whose radix is unknown is taken to be done in one call. */
const ASSUMED_RADIX = 4;
/** Beyond this, a filter waits for its loads and not for its multiplies. */
const MOST_USEFUL_MULTIPLIES = 16;

let parsed: Kernel[] | undefined;

export function libraryKernels(): Kernel[] {
  return (parsed ??= [...DSPLIB, ...IMGLIB, TOUCH].map((kernel) => kernelSchema.parse(kernel)));
}

/** The model of a DSPLIB or IMGLIB routine, or of TI's `touch`. */
export function kernelModelOf(
  name: string,
  argumentCount: number,
  device: Device,
): CallModel | undefined {
  if (!/^(DSPF?_|IMG_|touch$)/.test(name)) return undefined;
  const kernel = libraryKernels().find(
    ({ names, parameters }) => names.includes(name) && parameters.length === argumentCount,
  );
  return kernel && ((call) => new KernelCall(kernel, call, device).emit());
}

class KernelCall {
  private readonly names = new Map<string, Value>();
  private readonly sites = new Map<string, number>();

  constructor(
    private readonly kernel: Kernel,
    private readonly call: ModelledCall,
    private readonly device: Device,
  ) {
    const { widestStore, multipliesPerCycle } = device.issue;
    this.names.set('word', constant(widestStore));
    this.names.set('halves', constant(Math.min(multipliesPerCycle.int16, MOST_USEFUL_MULTIPLIES)));
    this.names.set('floats', constant(Math.max(multipliesPerCycle.float, 1)));
    kernel.parameters.forEach((name, index) => this.names.set(name, this.argument(name, index)));
  }

  emit(): undefined {
    const { kernel, call } = this;
    const { lowering, expression, values, site } = call;
    for (const work of kernel.work) this.work(work);
    const { narrow, wide } = kernel.cycles;
    const cycles = this.value(this.device.issue.nonAligned ? wide : (narrow ?? wide));
    const amount = applied('max', applied('ceil', cycles), ZERO);
    lowering.builder.emit({ op: 'count', site, counter: 'executeCycles', amount });
    kernel.parameters.forEach((name, index) => {
      const isOnlyRead = this.sites.has(`read ${name}`) && !this.sites.has(`write ${name}`);
      if (!isOnlyRead) forget(lowering, expression.arguments[index], values[index]);
    });
  }

  private argument(name: string, index: number): Value {
    const { lowering, expression, values } = this.call;
    const given = expression.arguments[index];
    if (numberOf(values[index]) !== undefined) return values[index];
    const described = lowering.nameOf(given) ?? name;
    if (arraysOf(this.kernel.work).includes(name)) {
      const isPointer = given.type.kind === 'pointer';
      return isPointer
        ? values[index]
        : lowering.orAssumedBuffer(values[index], given.span, described);
    }
    const held = lowering.builder.hold(values[index]);
    const site = lowering.builder.addSite('value', given.span, { name: described });
    const assumed = constant(name === 'radix' ? ASSUMED_RADIX : ASSUMED_LENGTH);
    lowering.builder.emit({
      op: 'suppose',
      site,
      variable: held,
      kind: 'value',
      values: [assumed],
    });
    return variable(held);
  }

  private work(work: Work): void {
    const { lowering, expression } = this.call;
    const { builder } = lowering;
    const site = builder.addSite('call', expression.span);
    if ('passes' in work) {
      const iterations = this.value(work.passes);
      return builder.emit({ op: 'stream', site, iterations, accesses: this.accessesOf(work) });
    }
    const count = builder.keep(converted(this.value(work.count), 'f64', 'i32'));
    const index = builder.hold(ZERO);
    this.names.set(work.counter, variable(index));
    const after = builder.collect(() => {
      for (const inner of work.body) this.work(inner);
      builder.emit({
        op: 'set',
        variable: index,
        value: combined('+', 'i32', variable(index), ONE),
      });
    });
    const test = combined('<', 'i32', variable(index), count);
    builder.emit({
      op: 'loop',
      site,
      before: [],
      test,
      after,
      clues: { walks: [] },
      course: 'open',
    });
  }

  /** The routines are written to be free of bank conflicts, so only neighbours share a cycle. */
  private accessesOf({ accesses, cycles }: Extract<Work, { passes: string }>): Stream['accesses'] {
    const packets = accesses.map(({ write }) => ({ write, alone: true }));
    const gaps = gapsOf(packets, numberOf(this.value(cycles)) ?? 1);
    return accesses.flatMap((access, index) => {
      const { array, write, at, stride: step, size: bytes, paired, apart } = access;
      const size = numberOf(this.value(bytes)) ?? 1;
      const start = displaced(this.value(array), this.value(at));
      const stride = step ? this.value(step) : constant(paired ? 2 * size : size);
      const site = this.siteOf(array, write, size);
      if (paired) this.call.lowering.builder.sites[site].unrolled = 2;
      const first = { site, write, size, gap: gaps[index], start, stride };
      const second = {
        ...first,
        gap: 0,
        start: displaced(start, apart ? this.value(apart) : size),
      };
      return paired ? [first, second] : [first];
    });
  }

  private siteOf(array: string, write: boolean, size: number): number {
    const { lowering, expression } = this.call;
    const kind = write ? 'write' : 'read';
    const given = expression.arguments[this.kernel.parameters.indexOf(array)];
    const site =
      this.sites.get(`${kind} ${array}`) ??
      lowering.builder.addSite(kind, given.span, { name: lowering.nameOf(given), size });
    this.sites.set(`${kind} ${array}`, site);
    return site;
  }

  private value(formula: string): Value {
    return evaluate(formula, this.names);
  }
}

function arraysOf(work: Work[]): string[] {
  return work.flatMap((each) =>
    'passes' in each ? each.accesses.map(({ array }) => array) : arraysOf(each.body),
  );
}

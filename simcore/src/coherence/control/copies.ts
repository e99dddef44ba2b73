import type { Bus } from './bus';
import { regionOf } from './region';
import type { Operands, StepOf } from './steps';

/** Transfers that one call describes and starts. `channel` is undefined for those that form a queue. */
export class Copies {
  private readonly latest = new Map<string, [StepOf<'transfer'>, Operands]>();
  /** Transfers without a channel are numbered, and complete in order. */
  private queued = 0;
  private finished = 0;

  constructor(private readonly bus: Bus) {}

  /** Returns the number of a queued transfer. */
  start(row: number, step: StepOf<'transfer'>, operands: Operands, named?: string): number {
    const {
      bytes = NaN,
      lines: count = 1,
      sourcePitch = bytes,
      destinationPitch = bytes,
    } = operands;
    const id = named === undefined ? ++this.queued : NaN;
    const channel = named ?? `queue ${id}`;
    if (named !== undefined) this.latest.set(`${named} ${step.entry ?? 0}`, [step, operands]);
    this.bus.begin(row, {
      channel,
      source: regionOf(operands.source, bytes, [{ count, stride: sourcePitch }]),
      destination: regionOf(operands.destination, bytes, [{ count, stride: destinationPitch }]),
      needsGlobal: step.engine === 'edma',
      runs: 'now',
    });
    if ((operands.wait ?? 0) !== 0) this.bus.complete(channel, true);
    return id;
  }

  repeat(
    row: number,
    { entry = 0 }: StepOf<'transfer-again'>,
    operands: Operands,
    channel: string,
  ): void {
    const latest = this.latest.get(`${channel} ${entry}`);
    if (latest) this.start(row, latest[0], { ...latest[1], ...operands }, channel);
  }

  /** Without a known number, it waits for all. */
  awaitQueued(id = NaN): void {
    const last = id >= 1 && id <= this.queued ? id : this.queued;
    for (; this.finished < last; this.finished++)
      this.bus.complete(`queue ${this.finished + 1}`, this.finished + 1 === id);
  }
}

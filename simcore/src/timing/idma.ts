import type { Operands, Step } from '../coherence/control/steps';
import type { Device } from '../devices/device';
import { memoryAt } from '../devices/memory-map';
import type { Clock } from './clock';

/** A copy, or without `source` a fill. */
export interface IdmaTransfer {
  source?: number;
  destination: number;
  bytes: number;
}

/** Undefined where IDMA cannot make the transfer: it reaches only the core's own L1 and L2. */
export function idmaCycles(device: Device, transfer: IdmaTransfer): number | undefined {
  const { source, destination, bytes } = transfer;
  const target = localKind(device, destination);
  if (device.idma === null || target === undefined) return undefined;
  if (source === undefined) {
    return bytes / (target === 'l2' ? device.idma.fillL2 : device.idma.fillL1);
  }
  return localKind(device, source) === undefined ? undefined : bytes / device.idma.copy;
}

function localKind(device: Device, address: number): string | undefined {
  const view = memoryAt(device, address);
  if (view === undefined || view.core !== undefined) return undefined;
  return ['l1d', 'l1p', 'l2'].find((kind) => kind === view.region.kind);
}

/** IDMA channel 1, which makes one transfer after another while the core goes on. */
export class IdmaChannel {
  private doneAt = 0;
  private channel: number | undefined;

  constructor(
    private readonly device: Device,
    private readonly clock: Clock,
  ) {}

  /** The cycles for which this step of a library call keeps the core polling. */
  waitAt(step: Step, operands: Operands): number {
    if (step.does === 'transfer' && step.engine === 'idma') {
      const { source, destination = NaN, bytes = NaN, wait = 0 } = operands;
      const cycles = idmaCycles(this.device, { source, destination, bytes }) || 0;
      this.doneAt = Math.max(this.doneAt, this.clock.now) + cycles;
      this.channel = operands.channel;
      return wait === 0 ? 0 : this.remaining();
    }
    return step.does === 'await' && operands.channel === this.channel ? this.remaining() : 0;
  }

  private remaining(): number {
    return Math.max(Math.ceil(this.doneAt - this.clock.now), 0);
  }
}

import { type EmifSettings, ORDERING_BLOCK_BYTES } from '../../device/boards';
import type { Channel } from '../channel';
import type { Request } from '../request';
import { InOrderScheduler } from './in-order';
import type { Scheduler } from './scheduler';

/**
 * TI's EMIF (SPRU970G 2.7.1). Each master offers its oldest command, and a read that may pass its
 * older writes. Open rows win among the offers, then age; so one master's reads keep their order.
 */
export function emifScheduler(channel: Channel, settings: EmifSettings): Scheduler {
  const arbiter = new EmifArbiter(channel, settings);
  return new InOrderScheduler(channel, settings.queueDepth, (waiting) => arbiter.select(waiting));
}

class EmifArbiter {
  private writing = false;
  private batch = 0;
  /** Commands that have passed the oldest. */
  private passes = 0;

  constructor(
    private readonly channel: Channel,
    private readonly settings: EmifSettings,
  ) {}

  select(waiting: Request[]): Request {
    const oldest = waiting[0];
    const chosen = this.passes >= this.settings.promoteAfter ? oldest : this.bestOffer(waiting);
    this.passes = chosen === oldest ? 0 : this.passes + 1;
    this.batch = chosen.isWrite === this.writing ? this.batch + 1 : 1;
    this.writing = chosen.isWrite;
    return chosen;
  }

  private bestOffer(waiting: Request[]): Request {
    let read: Request | undefined;
    let write: Request | undefined;
    let mastersSeen = 0;
    let mastersWithRead = 0;
    for (let position = 0; position < waiting.length; position++) {
      const request = waiting[position];
      const master = 1 << request.thread;
      if (mastersWithRead & master) continue;
      const isOldest = (mastersSeen & master) === 0;
      mastersSeen |= master;
      if (request.isWrite) {
        if (isOldest) write = this.better(write, request);
      } else {
        mastersWithRead |= master;
        if (isOldest || mayPass(waiting, position)) read = this.better(read, request);
      }
    }
    if (read === undefined || write === undefined) return read ?? write ?? waiting[0];
    return this.isWritesTurn() ? write : read;
  }

  private better(older: Request | undefined, younger: Request): Request {
    if (older === undefined) return younger;
    return !this.channel.isHit(older) && this.channel.isHit(younger) ? younger : older;
  }

  private isWritesTurn(): boolean {
    const { readBatch, writeBatch } = this.settings;
    return this.writing ? this.batch < writeBatch : this.batch >= readBatch;
  }
}

function mayPass(waiting: Request[], position: number): boolean {
  const read = waiting[position];
  const block = Math.floor(read.address / ORDERING_BLOCK_BYTES);
  for (let older = 0; older < position; older++) {
    const { thread, address } = waiting[older];
    if (thread === read.thread && Math.floor(address / ORDERING_BLOCK_BYTES) === block)
      return false;
  }
  return true;
}

import { type EmifSettings, ORDERING_BLOCK_BYTES } from '../../device/boards';
import type { Channel } from '../channel';
import type { Request } from '../request';
import type { Selector } from './in-order';

/**
 * TI's EMIF (SPRU970G 2.7.1). Each master offers its oldest command, and a read that may pass its
 * older writes. Open rows win among the offers, then age; so one master's reads keep their order.
 */
export class EmifArbiter implements Selector {
  private writing = false;
  private batch = 0;
  /** Commands that have passed the oldest. */
  private passes = 0;

  constructor(
    private readonly channel: Channel,
    private readonly settings: EmifSettings,
  ) {}

  select(oldest: Request, masters: number): Request {
    const isPromoted = this.passes >= this.settings.promoteAfter;
    const chosen = isPromoted ? oldest : this.bestOffer(oldest, masters);
    this.passes = chosen === oldest ? 0 : this.passes + 1;
    this.batch = chosen.isWrite === this.writing ? this.batch + 1 : 1;
    this.writing = chosen.isWrite;
    return chosen;
  }

  private bestOffer(oldest: Request, masters: number): Request {
    let read: Request | undefined;
    let write: Request | undefined;
    let mastersSeen = 0;
    let mastersWithRead = 0;
    let request: Request | undefined = oldest;
    for (; request !== undefined && mastersWithRead !== masters; request = request.next) {
      const master = 1 << request.thread;
      if (mastersWithRead & master) continue;
      const isOldest = (mastersSeen & master) === 0;
      mastersSeen |= master;
      if (request.isWrite) {
        if (isOldest) write = this.better(write, request);
      } else {
        mastersWithRead |= master;
        if (isOldest || mayPass(request, oldest)) read = this.better(read, request);
      }
    }
    if (read === undefined || write === undefined) return read ?? write ?? oldest;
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

function mayPass(read: Request, oldest: Request): boolean {
  const start = Math.floor(read.address / ORDERING_BLOCK_BYTES) * ORDERING_BLOCK_BYTES;
  let older: Request | undefined = oldest;
  for (; older !== undefined && older !== read; older = older.next) {
    const isInBlock = older.address >= start && older.address < start + ORDERING_BLOCK_BYTES;
    if (isInBlock && older.thread === read.thread) return false;
  }
  return true;
}

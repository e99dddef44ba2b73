import type { CacheLevel } from '../devices/device';
import { countsElements, type Hazard } from './hazard';
import { Rounds } from './rounds';
import type { Poll } from './session/session';
import { GRANULE_BYTES, NEVER, type Granule } from './tracker/granules';
import type { Lack } from './tracker/journal';
import { asAccess, type Move } from './tracker/moves';
import type { State } from './tracker/state';

/**
 * Compares what cores did to shared memory. Each ran alone, and how their runs interleave is not
 * known, so a hazard needs an operation that is missing in every order of events.
 */

export interface CoreTrace<Actor> {
  number: number;
  state: State;
  actorOf(row: number): Actor;
  /** Equal for rows of one place in the source, on any core. */
  placeOf(row: number): string;
  /** Stacks and heaps are each core's own, wherever the link puts them. */
  isPrivate(address: number): boolean;
  polls: Poll[];
}

interface Use<Actor> {
  core: CoreTrace<Actor>;
  granule: Granule;
}

/** `isCertain` is false where several cores are only inferred, and may be one core at heart. */
export function sharingHazards<Actor>(
  cores: CoreTrace<Actor>[],
  isCertain: boolean,
): Hazard<Actor>[] {
  return new Comparison(cores, isCertain).hazards();
}

class Comparison<Actor> {
  private readonly uses = new Map<number, Use<Actor>[]>();
  private readonly rounds = new Rounds();
  private readonly found = new Map<string, Hazard<Actor>>();
  /** One reader for each place whose writes go to another core. */
  private readonly handOvers = new Map<string, [Use<Actor>, Use<Actor>]>();

  constructor(
    private readonly cores: CoreTrace<Actor>[],
    private readonly isCertain: boolean,
  ) {
    for (const core of cores) {
      for (const granule of core.state.granules.within()) {
        if (granule.firstAccessAt === NEVER) continue;
        // The granule may begin in padding, or in the header of a heap block.
        if (core.isPrivate(granule.addressOf(granule.written | granule.imported))) continue;
        const address = core.state.view.physical(granule.address);
        this.uses.set(address, [...(this.uses.get(address) ?? []), { core, granule }]);
      }
    }
  }

  hazards(): Hazard<Actor>[] {
    for (const [address, uses] of this.uses) {
      for (const use of uses) {
        if (use.granule.written === 0) continue;
        for (const other of uses) if (other.core !== use.core) this.checkHandOver(use, other);
        this.checkLine(address, use);
      }
    }
    for (const core of this.cores)
      for (const move of core.state.moves?.all.values() ?? []) this.checkMove(core, move);
    if (!this.isCertain)
      for (const [writer, reader] of this.handOvers.values()) this.checkRest(writer, reader);
    return [...this.found.values()];
  }

  /** One core's transfer meets the caches of the others. Its own are the tracker's business. */
  private checkMove(core: CoreTrace<Actor>, move: Move): void {
    const { view, granules } = core.state;
    for (const peer of this.cores.filter((each) => each !== core)) {
      const first = move.side.range.address;
      const shift = peer.state.view.local(view.global(first) ?? first) - first;
      if (core.isPrivate(first) || peer.state.view.isSnooped(first + shift)) continue;
      if (move.isWrite && peer.state.moves?.brings(first + shift)) continue;
      for (const { origin, length } of move.side.blocks) {
        const start = origin + shift;
        for (const granule of peer.state.granules.within(start, start + length)) {
          const address = granule.address - shift;
          // What a core moves of its own writing may be private, in an image that all cores share.
          const own = move.isWrite ? 0 : (granules.at(address)?.written ?? 0);
          const mask = granule.maskOf(start, start + length) & ~own;
          const moved = { core, granule: asAccess(move, address, mask) };
          if (move.isWrite) this.checkHandOver(moved, { core: peer, granule });
          else this.checkHandOver({ core: peer, granule }, moved);
        }
      }
    }
  }

  private checkHandOver(writer: Use<Actor>, reader: Use<Actor>): void {
    if (this.rounds.isReadFirst(writer, reader)) return;
    const [written, read] = [writer.granule, reader.granule];
    // What is only ever written under a lock is meant to be shared.
    const mayBePrivate = !this.isCertain && written.writtenUnlocked;
    const isAlike = mayBePrivate && read.written !== 0 && this.isSamePlace(writer, reader);
    const handed = written.written & ~(isAlike ? read.written : 0);
    const kept = written.writtenInCache & read.imported & handed;
    if (kept !== 0) this.handOvers.set(writer.core.placeOf(written.writer), [writer, reader]);
    if (
      kept !== 0 &&
      !writer.core.state.view.isSnooped(written.address) &&
      this.isUnpublished(writer, reader)
    ) {
      const { state, actorOf } = writer.core;
      const address = written.addressOf(kept);
      const lack = { need: 'writeback', since: written.writtenAt } as const;
      const late = written.flushedAt !== NEVER;
      this.add(writer.core, writer, written.writer, lack, late, {
        kind: 'unpublished',
        at: actorOf(written.writer),
        other: reader.core.actorOf(read.reader),
        address,
        level: state.view.outermost(address),
      });
    } else if (kept !== 0) this.checkEveryWrite(writer, reader, kept);
    const isCached = read.loadedAt !== NEVER && !reader.core.state.view.isSnooped(read.address);
    if (isCached && !this.rounds.isWrittenFirst(writer, reader))
      this.checkRefreshed(writer, reader, handed);
  }

  private checkEveryWrite(writer: Use<Actor>, reader: Use<Actor>, kept: number): void {
    const lapse = this.rounds.heldWrite(writer, reader, kept);
    if (!lapse) return;
    const { core, granule } = writer;
    const address = granule.addressOf(lapse.mask & kept);
    const lack = { need: 'writeback', since: lapse.from, until: lapse.to } as const;
    const isLate = lapse === granule.guarded?.heldWrite;
    this.add(core, writer, lapse.row, lack, isLate, {
      kind: 'unpublished',
      at: core.actorOf(lapse.row),
      other: reader.core.actorOf(reader.granule.reader),
      address,
      level: core.state.view.outermost(address),
    });
  }

  private checkEveryRead(writer: Use<Actor>, reader: Use<Actor>, handed: number): void {
    const lapse = this.rounds.oldCopy(writer, reader, handed);
    if (!lapse) return;
    const { core, granule } = reader;
    const address = granule.addressOf(lapse.mask & handed);
    const lack = { need: 'invalidate', since: lapse.from, until: lapse.to } as const;
    this.add(core, writer, lapse.row, lack, false, {
      kind: 'stale-shared',
      at: core.actorOf(lapse.row),
      other: writer.core.actorOf(writer.granule.writer),
      holder: core.actorOf(lapse.loader),
      address,
      level: core.state.view.outermost(address),
    });
  }

  /** Of cores that run alike only the first are compared, but the others read further on. */
  private checkRest({ core, granule }: Use<Actor>, reader: Use<Actor>): void {
    const { granules, journal, view } = core.state;
    const range = writtenRange({ core, granule }, granule.addressOf(granule.written));
    const address = range.address + range.bytes - 1;
    const last = granules.at(address);
    if (!last?.writtenInCache || last.flushedAt !== NEVER || view.isSnooped(address)) return;
    const { nearMiss } = journal.explain({ address, range }, { need: 'writeback', since: NEVER });
    if (nearMiss?.fault !== 'short' || !countsElements(nearMiss, range)) return;
    const key = `unpublished ${core.placeOf(last.writer)} ${core.number} ${core.number}`;
    if (this.found.has(key)) return;
    this.found.set(key, {
      kind: 'unpublished',
      at: core.actorOf(last.writer),
      other: reader.core.actorOf(reader.granule.reader),
      address,
      range,
      level: view.outermost(address),
      nearMiss: { ...nearMiss, by: core.actorOf(nearMiss.by) },
      latent: true,
    });
  }

  /** Never written back, or only after the last flag or message that the reader could be waiting for. */
  private isUnpublished(writer: Use<Actor>, reader: Use<Actor>): boolean {
    const { flushedAt, writtenAt, address } = writer.granule;
    if (flushedAt === NEVER) return true;
    if (flushedAt === Infinity || flushedAt < writtenAt) return false;
    const flags = reader.core.polls
      .flatMap(({ start }) => this.usesAt(reader.core.state.view.physical(start)))
      .filter(
        ({ core, granule }) =>
          core === writer.core && granule.written !== 0 && granule.address !== address,
      );
    const raised = Math.max(
      ...signalsTo(reader.core, writer.core),
      ...flags.map(({ granule }) => Math.max(granule.writtenAt, granule.flushedAt)),
    );
    return raised > writtenAt && raised < flushedAt;
  }

  private checkRefreshed(writer: Use<Actor>, { core, granule }: Use<Actor>, handed: number): void {
    const poll = core.polls.find(
      ({ start, end, isBare }) => isBare && granule.maskOf(start, end) & handed,
    );
    const isReadEarly = granule.firstAccessAt < core.state.firstWaitAt;
    const isOutdated = granule.refreshedAt === NEVER && (writer.granule.rewritten || isReadEarly);
    const stale = poll
      ? granule.maskOf(poll.start, poll.end) & handed
      : isOutdated
        ? granule.reread & handed
        : 0;
    if (stale === 0) return this.checkEveryRead(writer, { core, granule }, handed);
    const [row, address] = [poll?.row ?? granule.rereader, granule.addressOf(stale)];
    const lack = { need: 'invalidate', since: poll ? core.state.time : granule.loadedAt } as const;
    const other = writer.core.actorOf(writer.granule.writer);
    const level = core.state.view.outermost(address);
    const kind = poll ? 'stale-poll' : 'stale-shared';
    this.add(core, writer, row, lack, false, {
      kind,
      at: core.actorOf(row),
      other,
      holder: core.actorOf(granule.loader),
      address,
      level,
    });
  }

  private checkLine(address: number, use: Use<Actor>): void {
    const { view } = use.core.state;
    if (!view.needsMaintenance(use.granule.address)) return;
    const lineBytes = view.lineBytes(use.granule.address);
    const start = address - (address % lineBytes);
    const line = Array.from({ length: lineBytes / GRANULE_BYTES }, (_, k) =>
      this.usesAt(start + k * GRANULE_BYTES),
    );
    for (const rival of line.flat()) {
      if (rival.core === use.core || this.exclusiveBytes(rival, use.core) === 0) continue;
      const own = this.exclusiveBytes(use, rival.core);
      if (own !== 0) this.reportLine(use, rival, own, view.outermost(use.granule.address));
    }
  }

  /** The bytes that a core wrote in its latest round and the other core did not. */
  private exclusiveBytes({ core, granule }: Use<Actor>, other: CoreTrace<Actor>): number {
    const rival = this.usesAt(core.state.view.physical(granule.address)).find(
      (use) => use.core === other,
    );
    return granule.writtenLately & ~(rival?.granule.writtenLately ?? 0);
  }

  private reportLine(use: Use<Actor>, rival: Use<Actor>, bytes: number, level: CacheLevel): void {
    if (!use.granule.writtenUnlocked && !rival.granule.writtenUnlocked) return;
    const mayFollow = follows(use, rival) || follows(rival, use);
    if (mayFollow && this.passesToken(use, rival)) return;
    const takesTurns = mayFollow && !this.isSamePlace(use, rival);
    if (takesTurns && !(use.granule.rewritten && rival.granule.rewritten)) return;
    const latent = takesTurns || use.granule.writtenInCache === 0;
    const key = [use, rival]
      .map(({ core, granule }) => core.placeOf(granule.writer))
      .sort()
      .join();
    if (this.found.has(key) && (latent || !this.found.get(key)?.latent)) return;
    const [at, other] = [use, rival].map(({ core, granule }) => core.actorOf(granule.writer));
    const range = { address: rival.granule.addressOf(rival.granule.writtenLately), bytes: 1 };
    this.found.set(key, {
      kind: 'false-sharing',
      at,
      other,
      address: use.granule.addressOf(bytes),
      range,
      level,
      latent,
    });
  }

  private add(
    core: CoreTrace<Actor>,
    writer: Use<Actor>,
    row: number,
    lack: Lack,
    isLate: boolean,
    hazard: Hazard<Actor>,
  ): void {
    // A core that only guesses its slice must not stand in for those that know theirs.
    const key = `${hazard.kind} ${core.placeOf(row)} ${core.number} ${writer.core.number}`;
    if (this.found.has(key)) return;
    const range = writtenRange(writer, hazard.address);
    const { nearMiss, doubt } = core.state.journal.explain(
      { address: hazard.address, range },
      lack,
    );
    this.found.set(key, {
      ...hazard,
      range,
      nearMiss: nearMiss && {
        ...nearMiss,
        by: core.actorOf(nearMiss.by),
        fault: isLate ? 'late' : nearMiss.fault,
      },
      doubt: doubt === undefined ? undefined : core.actorOf(doubt),
    });
  }

  /** Whether the line holds a flag that both cores write, as a mailbox does to say whose turn it is. */
  private passesToken({ core, granule }: Use<Actor>, rival: Use<Actor>): boolean {
    const { view } = core.state;
    const lineOf = (address: number): number =>
      Math.floor(address / view.lineBytes(granule.address));
    return [core, rival.core].some(({ polls, state }) =>
      polls.some(({ start }) => {
        const flag = state.view.physical(start);
        const writers = this.usesAt(flag)
          .filter((use) => use.granule.writtenLately & (1 << (flag % GRANULE_BYTES)))
          .map((use) => use.core);
        const isInLine = lineOf(flag) === lineOf(view.physical(granule.address));
        return isInLine && writers.includes(core) && writers.includes(rival.core);
      }),
    );
  }

  private isSamePlace(left: Use<Actor>, right: Use<Actor>): boolean {
    return left.core.placeOf(left.granule.writer) === right.core.placeOf(right.granule.writer);
  }

  private usesAt(address: number): Use<Actor>[] {
    return this.uses.get(address - (address % GRANULE_BYTES)) ?? [];
  }
}

/** All that one place wrote of an object, as seen by the core that knows the granule at `seenAt`. */
function writtenRange<Actor>(
  { core, granule }: Use<Actor>,
  seenAt: number,
): { address: number; bytes: number } {
  const offset = seenAt % GRANULE_BYTES;
  const object = core.state.objectAt(granule.address + offset);
  const parts = core.state.granules
    .within(object.address, object.address + object.size)
    .filter(({ writer }) => writer === granule.writer);
  const [first = granule, last = granule] = [parts.at(0), parts.at(-1)];
  const start = Math.max(first.addressOf(first.written), object.address);
  const end = last.address + GRANULE_BYTES - Math.clz32(last.written);
  return {
    address: start + seenAt - offset - granule.address,
    bytes: Math.min(end, object.address + object.size) - start,
  };
}

/** When the writer passed a barrier, or sent what a call of the reader may be waiting for. */
function signalsTo<Actor>(
  reader: CoreTrace<Actor>,
  { state: { waits } }: CoreTrace<Actor>,
): number[] {
  const listens = reader.state.waits.all.some(
    ({ kind, place }) => kind === 'receive' || (kind === 'other' && place.startsWith('call')),
  );
  if (!listens || waits.fullAt !== Infinity) return [];
  return waits.timesOf(({ kind }) => kind === 'send' || kind === 'barrier');
}

/** Whether the first core may have waited for the second to finish with the line. */
function follows<Actor>(later: Use<Actor>, { granule }: Use<Actor>): boolean {
  const isPublished = granule.writtenInCache === 0 || granule.flushedAt !== NEVER;
  const isFresh =
    later.granule.loadedAt > later.core.state.firstWaitAt || later.granule.loadedAt === NEVER;
  return isPublished && isFresh && later.granule.writtenAt > later.core.state.firstWaitAt;
}

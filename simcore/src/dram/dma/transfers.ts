import { Memory } from '../../cache/address-map';
import { CoreMachine } from '../../cache/core-machine';
import type { CoreParts } from '../../cache/core-parts';
import { Counter } from '../../cache/tally';
import type { Transfer } from '../../coherence/control/bus';
import { hullOf, type Region } from '../../coherence/control/region';
import type { Machine } from '../../program/machine';
import { DMA_COMMAND_BYTES, type DmaSide } from './dma-queue';

/** Counts the DRAM requests of a transfer for `row`, and lets it compete with the core's. */
export function beginTransfer(machine: Machine, row: number, transfer: Transfer): void {
  // A peripheral paces a ring, far below what the DRAM can deliver.
  if (!(machine instanceof CoreMachine) || transfer.runs !== 'now') return;
  const { parts } = machine;
  const sides: DmaSide[] = [];
  let commands = 0;
  for (const [region, isWrite] of [
    [transfer.source, false],
    [transfer.destination, true],
  ] as const) {
    if (!region || parts.map.memoryAt(region.address) !== Memory.external) continue;
    sides.push({ address: region.address, span: hullOf(region).length, isWrite });
    commands = Math.max(commands, commandsOf(region));
    countRequests(parts, row, region, isWrite);
  }
  if (sides.length === 0) return;
  const { channel } = transfer;
  parts.backing.port.dma.start({ tag: row, channel, commands, sides }, parts.clock.now);
}

export function endTransfer(machine: Machine, channel: string): void {
  if (machine instanceof CoreMachine) machine.parts.backing.port.dma.finish(channel);
}

/** As if the transfer ran alone: it opens each of its pages once. */
function countRequests(parts: CoreParts, row: number, region: Region, isWrite: boolean): void {
  const { tally, backing } = parts;
  const requests = commandsOf(region);
  const { pageBytes } = backing.port.map;
  const pages = Math.min(
    piecesOf(region.address, hullOf(region).length, pageBytes),
    piecesOf(region.address, region.bytes, pageBytes) * blockCount(region),
  );
  tally.add(row, Counter.dramRequests, requests);
  tally.add(row, Counter.dramRowHits, Math.max(requests - pages, 0));
  if (isWrite) tally.add(row, Counter.dramWrites, requests);
}

function commandsOf(region: Region): number {
  return piecesOf(region.address, region.bytes, DMA_COMMAND_BYTES) * blockCount(region);
}

function blockCount({ dimensions }: Region): number {
  return dimensions.reduce((blocks, { count }) => blocks * count, 1);
}

/** How many aligned pieces of `size` a range touches. */
function piecesOf(address: number, bytes: number, size: number): number {
  return Math.ceil((address + bytes) / size) - Math.floor(address / size);
}

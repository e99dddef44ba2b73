import type { PortArray } from '../codes/dram-contract';
import type { Level, Part } from '../codes/kernel-contract';
import type { PairKind } from '../codes/pair-kind';

/** An address in the kernel's memory. */
export type Pointer = number;
/** WebAssembly returns a truth value as 0 or 1. */
type Flag = number;
type Constant = { readonly value: Pointer };

/** The exports of ../kernel/index.ts, where each is described. */
export interface KernelExports {
  readonly STATIC_BYTES: Constant;
  readonly SETTINGS: Constant;
  readonly MEMORIES: Constant;
  readonly ATTRIBUTES: Constant;
  readonly QUEUE: Constant;
  startHeap(usedBefore: Pointer): void;
  heapEnd(): Pointer;
  start(): void;
  startOfList(list: Pointer): Pointer;
  bytesOfList(list: Pointer): number;

  runQueue(bytes: number): void;
  now(): number;
  setNow(cycle: number): void;
  setTimed(isTimed: boolean): void;
  writesLeaveAt(): number;
  transferCount(): number;
  endPacket(): void;
  blameDram(conflictCycles: number, turnaroundCycles: number): void;
  forgive(): void;
  takeVictim(row: number, l1dLine: number, now: number): number;
  writeBackL2(row: number, line: number, now: number): number;

  readonly PORT_SETTINGS: Constant;
  readonly PORT_CELLS: Constant;
  allocatePortArray(array: PortArray, bytes: number): Pointer;
  startPort(): void;
  borrowPort(): void;
  returnPort(): void;

  startCache(level: Level, lineShift: number): void;
  resetCache(level: Level, sets: number, ways: number): void;
  setFrozen(level: Level, frozen: boolean): void;
  holds(level: Level, line: number): Flag;
  setDirty(level: Level, line: number, dirty: boolean): Flag;
  invalidate(level: Level, first: number, end: number): void;
  nextDirty(level: Level, first: number, end: number): number;
  dirtyLineAt(level: Level, set: number, way: number): number;

  readonly pairKeys: Constant;
  readonly pairCounts: Constant;
  resizeCounts(length: number): Pointer;
  setWeight(times: number): void;
  postMisses(): void;
  countPair(victim: number, culprit: number, kind: PairKind, amount: number): void;

  clearRecording(): void;
  recordQueue(bytes: number): void;
  reserveBases(groups: number): Pointer;
  reserveGroups(rows: number): Pointer;
  digestRecording(): Pointer;
  costOfDigest(digest: Pointer): number;
  replayDigest(digest: Pointer): Flag;
  releaseDigest(digest: Pointer): void;

  readonly contents: Constant;
  readonly timings: Constant;
  clearMovement(): void;
  addMovingRange(origin: number, length: number, shift: number): void;
  recordPart(part: Part, iterationsLeft: number): void;
  recordedLinesAllMove(): Flag;
  movePart(part: Part, iterations: number): void;
  watchHistories(level: Level): number;
  unwatchHistories(level: Level, generation: number): void;
  logGeneration(level: Level): number;
  clearHistories(): void;
  gatherHistories(level: Level, since: number, period: number, rotates: boolean): Flag;
  replayHistories(most: number): number;
}

/** What ../kernel/host.ts declares. */
export type KernelImports = {
  readDram(row: number, address: number, bytes: number, now: number): number;
  writeDram(row: number, address: number, bytes: number, now: number): number;
  fetchStall(viaL2Cache: Flag, density: number): number;
};

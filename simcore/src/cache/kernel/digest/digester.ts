import { Counter } from '../../codes/counter';
import { EventKind, Setting } from '../../codes/kernel-contract';
import { Memory } from '../../codes/memory';
import { isCacheable, memoryAt } from '../address-map';
import { l1d } from '../caches/cache';
import {
  AccessEvent,
  CountEvent,
  eventAfter,
  FetchEvent,
  IdleEvent,
  kindAt,
  STREAM_ACCESS_BYTES,
  StreamAccess,
  StreamEvent,
} from '../event';
import { List } from '../list';
import { QUEUE } from '../queue';
import { setting } from '../settings';
import { collide, isWriting, NO_SHAPE, sizeOf } from '../timing/banks';
import { lesser } from '../timing/clock';
import { Action, createDigest, Digest, Role, Step } from './digest';
import { baseOf, groupOf } from './groups';
import { clearUses, LineUse, moveUsesTo, touch, useOf } from './line-uses';
import { addCollision, addToSum, clearSums, copySumsTo } from './sums';

/** What is known of the access before, with which one in the same cycle may share a bank. */
const enum Previous {
  unsure,
  /** A step that is sure to hit, or to miss. */
  simulated,
  leftOut,
}

const recording = changetype<List>(memory.data(offsetof<List>()));
let digest = changetype<Digest>(0);
/** Cycles since the last step. */
let pending: f64 = 0;
let previous = Previous.unsure;
let previousRow = 0;
let previousAddress = 0;
let previousShape = NO_SHAPE;

export function clearRecording(): void {
  recording.clear();
}

/** Keeps the queued events instead of running them. */
export function recordQueue(bytes: usize): void {
  memory.copy(recording.extend(bytes), QUEUE, bytes);
}

/** The groups and their bases must be set. */
export function digestRecording(): Digest {
  digest = createDigest();
  pending = 0;
  follow(Previous.unsure, 0, 0, NO_SHAPE);
  clearUses();
  clearSums();
  for (let at = recording.start; at < recording.end; at = eventAfter(at)) noteReads(at);
  for (let at = recording.start; at < recording.end; at = eventAfter(at)) take(at);
  addMemento();
  digest.finalCycles = pending;
  moveUsesTo(digest.lines);
  copySumsTo(digest.counts);
  return digest;
}

function noteReads(at: usize): void {
  if (kindAt(at) >= 0) return noteWalk(changetype<AccessEvent>(at), 0, 1);
  if (kindAt(at) !== EventKind.stream) return;
  const stream = changetype<StreamEvent>(at);
  for (let each = stream.first; each < stream.end; each += STREAM_ACCESS_BYTES) {
    const access = changetype<StreamAccess>(each);
    noteWalk(access, access.stride, stream.iterations);
  }
}

function noteWalk(event: AccessEvent, stride: i32, times: i32): void {
  if (isWriting(event.shape)) return;
  let noted = -1;
  for (let done = 0, address = event.address; done < times; done++, address += stride) {
    const last = address + sizeOf(event.shape) - 1;
    if (address >>> l1d.lineShift === noted && last >>> l1d.lineShift === noted) continue;
    if (!isCacheable(address, memoryAt(address))) continue;
    useOf(event.row, address).role = Role.read;
    useOf(event.row, last).role = Role.read;
    noted = last >>> l1d.lineShift;
  }
}

function take(at: usize): void {
  const kind = kindAt(at);
  if (kind >= 0) {
    takeAccess(changetype<AccessEvent>(at), changetype<AccessEvent>(at).address);
  } else if (kind === EventKind.stream) {
    takeStream(changetype<StreamEvent>(at));
  } else if (kind === EventKind.idle) {
    pending += changetype<IdleEvent>(at).cycles;
    follow(Previous.leftOut, 0, 0, NO_SHAPE);
  } else if (kind === EventKind.count) {
    const event = changetype<CountEvent>(at);
    addToSum(event.row, event.counter, event.amount);
  } else {
    const event = changetype<FetchEvent>(at);
    const step = addStep(Action.fetch, event.row, 0, event.bytes, 0);
    step.offset = event.address;
    step.detail = event.density;
  }
}

function takeStream(stream: StreamEvent): void {
  for (let iteration = 0; iteration < stream.iterations; iteration++) {
    for (let at = stream.first, end = stream.end; at < end; at += STREAM_ACCESS_BYTES) {
      const access = changetype<StreamAccess>(at);
      takeAccess(access, access.address + iteration * access.stride);
    }
  }
}

function takeAccess(event: AccessEvent, address: i32): void {
  const isWrite = isWriting(event.shape);
  const behind = memoryAt(address);
  let hits = behind === Memory.l1d;
  if (!hits && (isWrite || isCacheable(address, behind))) {
    const use = useOf(event.row, address);
    hits = touch(use, address, isWrite);
    if ((address & l1d.offsetMask) + sizeOf(event.shape) > l1d.lineBytes) {
      const nextLine = (use.line + 1) << l1d.lineShift;
      hits = touch(useOf(event.row, nextLine), nextLine, isWrite) && hits;
    } else if (use.role === Role.absent) {
      return takeStore(event, address, use);
    }
  }
  if (hits && (event.gap > 0 || previous !== Previous.unsure)) return leaveOut(event, address);
  addMemento();
  addStep(Action.access, event.row, address, event.shape, event.gap);
  follow(hits ? Previous.simulated : Previous.unsure, event.row, address, event.shape);
}

function leaveOut(event: AccessEvent, address: i32): void {
  pending += event.gap;
  addToSum(event.row, Counter.l1dReads + (event.shape & 1), 1);
  if (event.gap === 0 && collide(previousAddress, previousShape, address, event.shape)) {
    addCollision(digest, event.row, previousRow);
    pending += setting(Setting.bankConflict);
  }
  follow(Previous.leftOut, event.row, address, event.shape);
}

function takeStore(event: AccessEvent, address: i32, use: LineUse): void {
  pending += event.gap;
  if (!extendsRun(event, address, use)) {
    addStep(Action.stores, event.row, address, event.shape, 0);
    digest.storeTimes.push<f64>(0);
  }
  follow(Previous.simulated, event.row, address, NO_SHAPE);
}

/** Adds a store to the last step, if it goes on from that. */
function extendsRun(event: AccessEvent, address: i32, use: LineUse): bool {
  if (digest.steps.bytes === 0) return false;
  const run = changetype<Step>(digest.steps.end - offsetof<Step>());
  if (run.action !== Action.stores || run.row !== event.row || run.shape !== event.shape)
    return false;
  const first = baseOf(use.group) + run.offset;
  if (first >>> l1d.lineShift !== use.line) return false;
  if (run.times === 1) run.stride = address - first;
  if (address !== first + run.times * run.stride) return false;
  run.detail = run.times === 1 ? pending : lesser(run.detail, pending);
  digest.storeTimes.push<f64>(load<f64>(digest.storeTimes.end - 8) + pending);
  run.times++;
  pending = 0;
  return true;
}

function addMemento(): void {
  if (previous !== Previous.leftOut) return;
  addStep(Action.remember, previousRow, previousAddress, previousShape, 0);
}

function addStep(action: Action, row: i32, address: i32, shape: i32, gap: i32): Step {
  const step = digest.steps.append<Step>();
  step.cycles = pending;
  step.detail = 0;
  step.action = action;
  step.row = row;
  step.group = groupOf(row);
  step.offset = address - baseOf(step.group);
  step.shape = shape;
  step.gap = gap;
  step.firstTime = digest.storeTimes.bytes;
  step.stride = 0;
  step.times = 1;
  pending = 0;
  return step;
}

function follow(known: Previous, row: i32, address: i32, shape: i32): void {
  previous = known;
  previousRow = row;
  previousAddress = address;
  previousShape = shape;
}

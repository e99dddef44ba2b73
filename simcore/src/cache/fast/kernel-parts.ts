import { cacheShape, type CacheSetup } from '../../devices/cache-setup';
import type { CacheLevel, Device } from '../../devices/device';
import type { DramPort } from '../../dram/port/port';
import { dramSystem } from '../../dram/system';
import { withQuantisedTiming, type Clock } from '../../timing/clock';
import { fetchStall } from '../../timing/fetch-stall';
import { AddressMap, GRANULES, REGISTERS } from '../address-map';
import { Level, Setting } from '../codes/kernel-contract';
import type { CoreParts } from '../core-parts';
import type { MachineOptions } from '../hierarchy';
import { EventQueue } from './event-queue';
import type { KernelExports } from './exports';
import { Kernel } from './kernel';
import { KernelCache } from './kernel-cache';
import { KernelDram } from './kernel-dram';
import { KernelTally } from './kernel-tally';
import { settingsOf } from './settings';

/** A kernel that is set up for a device. Its smaller parts are all this one object. */
export class KernelParts implements CoreParts {
  readonly kernel: Kernel;
  readonly queue: EventQueue;
  readonly device: Device;
  readonly tally: KernelTally;
  readonly map: AddressMap;
  readonly l1d: KernelCache;
  readonly l1p: KernelCache;
  readonly l2: KernelCache;
  readonly clock: Clock = this;
  readonly banks = this;
  readonly writeBuffer = this;
  readonly levelTwo = this;
  readonly backing = this;
  readonly blame = this;
  private readonly dram: KernelDram;

  constructor(declared: Device, setup: CacheSetup, options: MachineOptions) {
    const { dram = dramSystem(declared.board), onDramRequest } = options;
    const device = (this.device = withQuantisedTiming(declared));
    const kernel = (this.kernel = new Kernel({
      readDram: (row, address, bytes, now) => this.dram.read(row, address, bytes, now),
      writeDram: (row, address, bytes, now) => this.dram.write(row, address, bytes, now),
      fetchStall: (viaL2Cache, density) => fetchStall(device, viaL2Cache !== 0, density),
    }));
    const { exports } = kernel;
    kernel.doubles(exports.SETTINGS.value, Setting.count).set(settingsOf(device, dram));
    exports.start();
    this.queue = new EventQueue(kernel);
    this.tally = new KernelTally(kernel, this.queue);
    this.dram = new KernelDram(kernel, dram, this.tally, onDramRequest);
    this.map = new AddressMap(device, setup, {
      memories: kernel.bytes(exports.MEMORIES.value, GRANULES),
      attributes: kernel.bytes(exports.ATTRIBUTES.value, REGISTERS),
    });
    const cacheAt = (level: Level, name: CacheLevel): KernelCache =>
      new KernelCache(exports, level, cacheShape(device, name, setup[name]));
    this.l1d = cacheAt(Level.l1d, 'l1d');
    this.l1p = cacheAt(Level.l1p, 'l1p');
    this.l2 = cacheAt(Level.l2, 'l2');
  }

  /** The kernel, once it has taken every event so far. */
  get settled(): KernelExports {
    this.queue.flush();
    return this.kernel.exports;
  }

  get now(): number {
    return this.settled.now();
  }

  set now(cycle: number) {
    this.settled.setNow(cycle);
  }

  get emptyAt(): number {
    return this.settled.writesLeaveAt();
  }

  get transfers(): number {
    return this.settled.transferCount();
  }

  get port(): DramPort {
    this.queue.flush();
    return this.dram.port;
  }

  endPacket(): void {
    this.settled.endPacket();
  }

  forgive(): void {
    this.settled.forgive();
  }

  takeVictim(row: number, l1dLine: number, now: number): number {
    return this.settled.takeVictim(row, l1dLine, now);
  }

  writeBack(row: number, line: number, now: number): number {
    return this.settled.writeBackL2(row, line, now);
  }
}

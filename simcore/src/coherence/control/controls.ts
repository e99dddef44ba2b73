import { MAR_BYTES, type CacheSetup } from '../../devices/cache-setup';
import { contains, type Device } from '../../devices/device';
import type { CacheChange, CacheOperation, RegionChange } from '../../program/machine';
import type { Alias, Bus } from './bus';
import { Channels, keyOf, type Channel } from './channels';
import { Copies } from './copies';
import { Frames } from './frames';
import { channelNamed, edma3HandleOf } from './handles';
import { sizeOfMode } from './modes';
import { fieldsOfWord, SET_WORDS, type ParameterSet } from './parameter-set';
import { regionOf } from './region';
import { MAR_REGISTERS, OPERATION_REGISTERS } from './register-map';
import { Registers } from './registers';
import { SettingRegisters } from './settings';
import { PARAMETER_NAMES, type Operands, type Step, type StepOf } from './steps';

const COUNTER_WORDS = 2 ** 16;
/** Handles lie above every channel number, and fit the 16 bits of a link field. */
const FIRST_HANDLE = 0x1000;
const PAGE_BYTES = 4096;
/** The smallest segment; lower size codes switch one off. */
const SMALLEST_SEGMENT_CODE = 11;
/** Where a KeyStone core sees the start of DDR3 after reset, and where that lies physically. */
const DDR_WINDOW = { logical: 0x80000000, physical: 0x800000000 };

/** Carries out the steps of library calls, and keeps the state that their hardware has. */
export class Controls {
  private readonly channels: Channels;
  private readonly copies: Copies;
  private readonly frames: Frames;
  private readonly registers: Registers;
  private readonly settings: SettingRegisters;
  private readonly segments = new Map<number, Operands>();
  private handles = FIRST_HANDLE;

  constructor(
    private readonly device: Device,
    private readonly core: number | undefined,
    private readonly bus: Bus,
    start: CacheSetup,
  ) {
    this.settings = new SettingRegisters(device, start);
    this.channels = new Channels(bus);
    this.copies = new Copies(bus);
    this.frames = new Frames(bus);
    this.registers = new Registers(device);
  }

  get isCoreAssumed(): boolean {
    return this.core === undefined && this.device.cores > 1;
  }

  /** Returns what the call yields. */
  perform(row: number, step: Step, operands: Operands): number {
    switch (step.does) {
      case 'core-number':
        return this.core ?? 0;
      case 'new-handle':
        return this.handles++;
      case 'read-register': {
        const { address = NaN } = operands;
        if (OPERATION_REGISTERS.includes(address)) this.bus.awaitCache();
        const setting = this.settings.read(address);
        return Number.isNaN(setting) ? this.registers.read(address) : setting;
      }
      case 'locate':
        return edma3HandleOf(this.device, this.channelOf(operands), operands.next);
      case 'locate-set': {
        const channel = this.channelOf(operands);
        return edma3HandleOf(this.device, channel, this.channels.placeOfSet(channel));
      }
      case 'transfer':
        return this.copies.start(row, step, operands, this.keyOf(operands));
      case 'get-parameter-word':
        return this.channels.word(this.channelOf(operands), operands.register ?? 0);
      case 'global-offset':
        return this.globalOffset(operands.address);
      case 'open-frames':
        return this.frames.open(operands);
      case 'take-frame':
        return this.frames.take(row, operands);
      case 'new-frame':
        return this.frames.make(row, operands);
    }
    this.controlCaches(row, step, operands);
    this.controlTransfers(row, step, operands);
    return NaN;
  }

  /** For changes that no step describes, as those of an MMU. */
  configure(row: number, change: CacheChange): void {
    this.bus.configure(row, change);
  }

  private controlCaches(row: number, step: Step, operands: Operands): void {
    const { bus, device } = this;
    switch (step.does) {
      case 'writeback':
      case 'invalidate':
      case 'writeback-invalidate':
        return this.maintain(row, { level: step.level, action: step.does }, operands, step.unsplit);
      case 'unknown-cache-operation':
        return bus.maintainUnknown(row);
      case 'await-cache':
        return bus.awaitCache();
      case 'read':
      case 'write': {
        const { address = NaN, bytes = NaN, lines = 1 } = operands;
        const block = regionOf(address, bytes * lines);
        return block && bus.access(row, block.address, block.bytes, step.does === 'write');
      }
      case 'copy-overlay':
        return bus.overlay();
      case 'drop-prefetched':
        return bus.dropPrefetched();
      case 'freeze':
      case 'unfreeze':
        return bus.configure(row, {
          kind: 'freeze',
          level: step.level,
          frozen: step.does === 'freeze',
        });
      case 'resize': {
        const { mode = NaN } = operands;
        if (mode === 0 && step.keepsAtZero) return;
        this.settings.setMode(step.level, mode);
        if (!(mode >= 0)) return;
        return bus.configure(row, {
          kind: 'size',
          level: step.level,
          bytes: sizeOfMode(device, step.level, mode),
        });
      }
      case 'set-cacheable':
        return this.setCacheable(row, step, operands);
      case 'map-segment':
        return this.mapSegment(operands);
      case 'write-register': {
        const { address = NaN, register = 0, word = NaN, bytes } = operands;
        for (const action of this.registers.write(address + 4 * register, word, bytes === 2))
          this.perform(row, ...action);
      }
    }
  }

  private controlTransfers(row: number, step: Step, operands: Operands): void {
    const { bus, channels } = this;
    switch (step.does) {
      case 'synchronise':
        return bus.synchronise(`call ${row}`, step.meeting ?? 'other');
      case 'lock':
      case 'unlock':
        return bus.setLocked(row, step.does === 'lock');
      case 'await': {
        const channel = this.keyOf(operands);
        return channel ? bus.complete(channel, true) : this.copies.awaitQueued(operands.id);
      }
      case 'transfer-again':
        return this.copies.repeat(row, step, operands, keyOf(this.channelOf(operands)));
      case 'give-frame':
        return this.frames.give(row, operands);
      case 'set-parameter-word': {
        const fields = fieldsOfWord('edma3', operands.register ?? NaN, operands.word ?? NaN);
        return channels.set(row, this.channelOf(operands), { format: 'edma3', ...fields }, false);
      }
      case 'set-parameters': {
        const fields: ParameterSet = { format: step.format };
        for (const name of PARAMETER_NAMES) if (name in operands) fields[name] = operands[name];
        const isWhole = 'source' in fields && 'destination' in fields;
        return channels.set(row, this.channelOf(operands), fields, isWhole);
      }
      case 'link':
        return channels.link(row, this.channelOf(operands), operands.next ?? NaN);
      case 'chain':
        return channels.chain(this.channelOf(operands), operands.next ?? NaN);
      case 'map-channel':
        return channels.map(this.channelOf(operands), operands.next ?? NaN);
      case 'trigger-on': {
        // Where the word is not known, it is the last, as after a reset.
        const [field = 'cCount'] = SET_WORDS.edma3[operands.word ?? NaN] ?? [];
        return channels.triggerOn(this.channelOf(operands), field);
      }
      case 'trigger':
      case 'enable':
        return channels[step.does](row, this.channelOf(operands));
      case 'disable':
        return channels.disable(this.channelOf(operands));
    }
  }

  private maintain(
    row: number,
    operation: CacheOperation,
    operands: Operands,
    unsplit = false,
  ): void {
    const { address, bytes: asked = NaN, wait } = operands;
    const waits = wait !== 0;
    if (address === undefined) return this.bus.maintain(row, { ...operation, waits });
    const words = Math.ceil(asked / 4);
    const overflows = unsplit && words >= COUNTER_WORDS;
    const bytes = overflows ? 4 * (words % COUNTER_WORDS) : asked;
    const range = {
      address: Number.isNaN(address) || this.device.c7x ? address : address >>> 0,
      bytes,
    };
    this.bus.maintain(row, {
      ...operation,
      range,
      waits,
      askedBytes: overflows ? asked : undefined,
    });
  }

  private setCacheable(row: number, step: StepOf<'set-cacheable'>, operands: Operands): void {
    const { register, enabled = 1, prefetch } = operands;
    let { address = NaN, bytes = NaN } = operands;
    if (register !== undefined) {
      const isAddress = contains(MAR_REGISTERS, register);
      const index = isAddress ? (register - MAR_REGISTERS.origin) / 4 : register;
      [address, bytes] = [index < MAR_REGISTERS.length / 4 ? index * MAR_BYTES : NaN, MAR_BYTES];
    }
    if (Number.isNaN(address + bytes)) return;
    const first = Math.floor((address >>> 0) / MAR_BYTES) * MAR_BYTES;
    const end = Math.ceil(((address >>> 0) + (bytes >>> 0)) / MAR_BYTES) * MAR_BYTES;
    // An unknown value is that of `MAR |= 1`, by far the commonest such write.
    const cacheable = step.prefetchOnly ? this.settings.isCacheable(first) : enabled !== 0;
    const prefetchable =
      prefetch === undefined ? this.settings.prefetchingOf(first) : prefetch !== 0;
    const change: RegionChange = {
      kind: 'region',
      address: first,
      bytes: end - first,
      cacheable,
      prefetchable,
    };
    this.settings.setRegion(change);
    this.bus.configure(row, change);
  }

  private mapSegment(operands: Operands): void {
    const { segment = NaN } = operands;
    this.segments.set(segment, { ...this.segments.get(segment), ...operands });
    const aliases = [...this.segments.values()].flatMap((each): Alias[] => {
      const { logical = NaN, physical = NaN, size = NaN } = each;
      const [origin, target] = [logical * PAGE_BYTES, physical * PAGE_BYTES];
      const twin =
        target >= DDR_WINDOW.physical ? target - DDR_WINDOW.physical + DDR_WINDOW.logical : target;
      const isAlias =
        size >= SMALLEST_SEGMENT_CODE && origin >= 0 && twin < 2 ** 32 && twin !== origin;
      return isAlias ? [{ origin, twin, length: 2 ** (size + 1) }] : [];
    });
    this.bus.setAliases(aliases);
  }

  private globalOffset(address = NaN): number {
    const region = this.device.memory.find((each) => contains(each, address));
    const global = region?.globalOrigins.at(this.core ?? 0);
    return region && global !== undefined ? global - region.origin : 0;
  }

  private keyOf(operands: Operands): string | undefined {
    return operands.channel === undefined ? undefined : keyOf(this.channelOf(operands));
  }

  private channelOf({ controller = NaN, channel = NaN }: Operands): Channel {
    return channelNamed(this.device, controller, channel);
  }
}

import { AddressMap, type BankPositions } from './device/address-map';
import { type BoardPreset, boardPresets, ddr3Emif, type EmifSettings } from './device/boards';
import { type DramPartName, dramPartNames, dramParts } from './device/parts';
import { impossibilities } from './device/plausibility';
import type { DramDevice } from './device/protocol';
import { type DecodedRegisters, decodeRegisters } from './device/registers';
import type { DramSettings } from './settings';

/** Everything behind the last cache. Plain data, so it can be sent to a worker. */
export interface DramSystem {
  name: string;
  device: DramDevice;
  positions: BankPositions;
  emif: EmifSettings;
  cpuMHz: number;
  interconnectCycles: number;
  /** Whether a source or the user gives the page size and the banks. */
  isGeometryKnown: boolean;
  /** Sentences for an estimate's list of assumptions. */
  assumptions: string[];
}

/** A board, setting or trace that cannot be simulated. The message names the cause. */
export class DramInputError extends Error {}

/** `name` is a target, which stands for its usual board, or a memory part such as `ddr3-1600`. */
export function dramSystem(name: string, settings: DramSettings = {}): DramSystem {
  const board = presetNamed(name.toLowerCase());
  const registers = decodeRegisters(mapValues(settings.registers ?? {}, Number));
  const device = deviceOf(board, registers, settings);
  const faults = impossibilities(device);
  if (faults.length > 0) throw new DramInputError(`Impossible DRAM set-up: ${faults.join('; ')}.`);
  const { ibankPos, ebankPos, queueDepth, readBatch, writeBatch, promoteAfter } = settings;
  return {
    name: board.name,
    device,
    positions: { ibankPos: ibankPos ?? registers.positions.ibankPos ?? 0, ebankPos: ebankPos ?? 0 },
    emif: { ...board.emif, ...defined({ queueDepth, readBatch, writeBatch, promoteAfter }) },
    cpuMHz: settings.cpuMHz ?? board.cpuMHz,
    interconnectCycles: settings.interconnectCycles ?? board.interconnectCycles,
    isGeometryKnown: board.isGeometryKnown === true || statesGeometry(settings),
    assumptions: assumptionsOf(board, device, settings),
  };
}

export function addressMapOf(system: DramSystem): AddressMap {
  return new AddressMap(system.device, system.positions);
}

export function cpuCyclesPerClock(system: DramSystem): number {
  return (system.cpuMHz * system.device.clockNs) / 1000;
}

function presetNamed(name: string): BoardPreset {
  if (Object.hasOwn(boardPresets, name)) return boardPresets[name];
  const part = dramPartNames.find((candidate) => candidate === name);
  if (part !== undefined) return barePart(part);
  const known = [...dramPartNames, ...Object.keys(boardPresets)].join(', ');
  throw new DramInputError(`Unknown DRAM device "${name}". Known devices and boards: ${known}.`);
}

/** A part with no board around it sits directly behind a DDR3-generation EMIF. */
function barePart(part: DramPartName): BoardPreset {
  const unconfirmed = 'FIFO depth and batch sizes';
  return { name: part, part, emif: ddr3Emif, cpuMHz: 1000, interconnectCycles: 0, unconfirmed };
}

function deviceOf(
  board: BoardPreset,
  registers: DecodedRegisters,
  settings: DramSettings,
): DramDevice {
  const { busBits, ranks, banks, columns, rowBits, clockMHz } = settings;
  const part: DramDevice = dramParts[settings.device ?? board.part];
  // Another part keeps the board's bus, but none of the timings programmed for the usual one.
  const usualPart = part === dramParts[board.part];
  const boardBusBits = board.device?.busBits ?? dramParts[board.part].busBits;
  const clockNs = clockMHz === undefined ? undefined : 1000 / clockMHz;
  return {
    ...part,
    ...(usualPart ? board.device : { busBits: boardBusBits }),
    ...registers.device,
    ...defined({ busBits, ranks, banks, columns, rowBits, clockNs }),
    timing: {
      ...part.timing,
      ...(usualPart ? board.timing : {}),
      ...registers.timing,
      ...defined(settings.timing ?? {}),
    },
  };
}

function statesGeometry({ device, registers, banks, columns }: DramSettings): boolean {
  const statesPage = banks !== undefined && columns !== undefined;
  return device !== undefined || registers?.SDCFG !== undefined || statesPage;
}

function assumptionsOf(board: BoardPreset, device: DramDevice, settings: DramSettings): string[] {
  const assumptions: string[] = [];
  if (!statesGeometry(settings)) {
    assumptions.push(
      `External memory is that of the ${board.name}: ${device.busBits}-bit ${board.part.toUpperCase()} ` +
        `(unconfirmed: ${board.unconfirmed}). Describe your board under "dram" in stallscope.json.`,
    );
  }
  if (settings.interconnectCycles === undefined) {
    assumptions.push(
      `The way to the DRAM controller and back takes ${board.interconnectCycles} cycles; ` +
        'TI publishes no figure. Override it with dram.interconnectCycles.',
    );
  }
  return assumptions;
}

function defined<T extends object>(values: T): Partial<T> {
  const entries = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<T>;
}

function mapValues<T>(
  values: Record<string, T>,
  map: (value: T) => number,
): Record<string, number> {
  return Object.fromEntries(Object.entries(defined(values)).map(([k, v]) => [k, map(v as T)]));
}

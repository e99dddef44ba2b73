import { deviceById } from '../../simcore/src/devices/lookup';
import type { Device } from '../../simcore/src/devices/device';
import type { Target } from './support';
import { ValueMachine, type Action } from './value-machine';

export interface Buffer {
  address: number;
  size: number;
}

export type Event = Buffer &
  (
    | { kind: 'read' | 'write' | 'send' | 'receive' }
    | { kind: 'maintain'; level: 'l1d' | 'l2'; action: Action }
  );

export interface RandomProgram {
  target: Target;
  device: Device;
  hasL2: boolean;
  buffers: Buffer[];
  events: Event[];
}

const EXTERNAL = { c6713: 0x80000000, dm642: 0x80000000, c6748: 0xc0000000, c6678: 0x80000000 };
const ACTIONS: Action[] = ['writeback', 'invalidate', 'writeback-invalidate'];

export class Random {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }
}

/** A program that does each duty of SPRUGY8's table 2-2, in one of the ways that it allows. */
export function correctProgram(seed: number): RandomProgram {
  const random = new Random(seed);
  const program = emptyProgram(random, () => 128 * (1 + random.below(2)));
  const { device, hasL2, buffers, events } = program;
  const isOlder = device.family === 'c621x' || device.family === 'c64x';
  const level = hasL2 || (!isOlder && random.below(2) === 0) ? 'l2' : 'l1d';
  const cleans = isOlder && level === 'l1d' ? ACTIONS.slice(2) : [ACTIONS[0], ACTIONS[2]];
  const drops = device.family === 'c621x' ? ACTIONS.slice(2) : ACTIONS.slice(1);
  for (let step = 0; step < 12; step++) {
    const buffer = random.pick(buffers);
    const maintain = (actions: Action[]): Event[] =>
      buffer.address < 0x80000000
        ? []
        : [{ kind: 'maintain', level, action: random.pick(actions), ...buffer }];
    const ways: Event[][] = [
      [{ kind: 'read', ...partOf(buffer, random) }],
      [{ kind: 'write', ...partOf(buffer, random) }],
      [...maintain(cleans), { kind: 'send', ...partOf(buffer, random) }],
      [...maintain(drops), { kind: 'receive', ...buffer }],
      [...maintain(cleans), { kind: 'receive', ...partOf(buffer, random) }, ...maintain(drops)],
    ];
    events.push(...random.pick(ways));
  }
  return program;
}

/** A correct program with a third of its cache operations taken out. */
export function damagedProgram(seed: number): RandomProgram {
  const [program, random] = [correctProgram(seed), new Random(~seed)];
  return {
    ...program,
    events: program.events.filter(({ kind }) => kind !== 'maintain' || random.below(3) > 0),
  };
}

/** Any events on any parts of buffers that share lines. */
export function wildProgram(seed: number): RandomProgram {
  const random = new Random(seed);
  const program = emptyProgram(random, () => 16 * (1 + random.below(12)));
  for (let step = 4 + random.below(8); step > 0; step--) {
    const range = partOf(random.pick(program.buffers), random);
    const kind = random.pick(['read', 'read', 'write', 'send', 'receive', 'maintain'] as const);
    const [level, action] = [random.pick(['l1d', 'l2'] as const), random.pick(ACTIONS)];
    program.events.push(
      kind === 'maintain' ? { kind, level, action, ...range } : { kind, ...range },
    );
  }
  return program;
}

/** Whether some pattern of evictions, of several tried, makes a read stale. */
export function readsStaleData({ device, hasL2, events }: RandomProgram): boolean {
  return [0, 1, 2, 4, 8].some((eighths) => {
    const [machine, random] = [new ValueMachine(device, hasL2), new Random(eighths)];
    for (const event of events) {
      const end = event.address + event.size;
      if (event.kind === 'maintain')
        machine.maintain(event.level, event.action, event.address, end);
      else {
        const method = (
          { read: 'read', write: 'write', send: 'dmaRead', receive: 'dmaWrite' } as const
        )[event.kind];
        for (let address = event.address; address < end; address += 4) machine[method](address);
      }
      machine.evictSome(() => random.below(8) < eighths);
    }
    return machine.staleReads > 0;
  });
}

export function sourceOf({ events }: RandomProgram): string {
  const statements = events.map((event) => {
    const [at, { size }] = [`(int *)0x${event.address.toString(16)}`, event];
    const each = `for (i = 0; i < ${size / 4}; i++)`;
    if (event.kind === 'maintain') {
      const verb = { writeback: 'wb', invalidate: 'inv', 'writeback-invalidate': 'wbInv' }[
        event.action
      ];
      return `CACHE_${verb}${event.level === 'l2' ? 'L2' : 'L1d'}(${at}, ${size}, CACHE_WAIT);`;
    }
    return {
      read: `${each} sum += (${at})[i];`,
      write: `${each} (${at})[i] = i;`,
      send: `DAT_wait(DAT_copy(${at}, (void *)0x01D00000, ${size}));`,
      receive: `DAT_wait(DAT_copy((void *)0x01D00000, ${at}, ${size}));`,
    }[event.kind];
  });
  return `int main(void) {\nint i, sum = 0;\n${statements.join('\n')}\nreturn sum;\n}\n`;
}

function emptyProgram(random: Random, sizeOf: () => number): RandomProgram {
  const target = random.pick(['c6713', 'dm642', 'c6748', 'c6678'] as const);
  const device = deviceById(target)!;
  const onChip = device.memory.find(({ kind }) => kind === 'l2')!.origin + 0x20000;
  const buffers = [{ address: onChip, size: sizeOf() }];
  for (let address = EXTERNAL[target]; buffers.length < 3; address += buffers.at(-1)!.size) {
    buffers.push({ address, size: sizeOf() });
  }
  return { target, device, hasL2: random.below(3) > 0, buffers, events: [] };
}

function partOf({ address, size }: Buffer, random: Random): Buffer {
  if (random.below(2) === 0) return { address, size };
  const offset = 4 * random.below(size / 4);
  return { address: address + offset, size: 4 + 4 * random.below((size - offset) / 4) };
}

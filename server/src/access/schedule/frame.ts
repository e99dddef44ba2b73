import type { Device } from '#simcore/devices/device';
import { alignUp } from '#simcore/program/arithmetic';
import type { Statement, Touch, Value } from '#simcore/program/program';
import { someStatement, valuesOf, withLists } from '#simcore/program/statements';
import { constant, variable, variablesOf } from '#simcore/program/values';
import { FRAME_ALIGN } from '../lower/builder';
import type { LoweredFunction } from '../lower/lowered';
import type { Site } from '../model';

/** A10 to A15 and B10 to B13 survive a call, so a function that uses them saves them. */
const PRESERVED_REGISTERS = 10;
/** An interrupt handler that calls also saves the registers that a callee may overwrite. */
const SCRATCH_REGISTERS = { narrow: 20, wide: 52 };
const REGISTER_BYTES = 4;

/** Adds to a function the stack accesses that its source does not show. */
export class Frame {
  readonly sites: Site[];
  private bytes: number;
  private readonly slots = new Map<number, Value>();

  constructor(private readonly lowered: LoweredFunction) {
    this.sites = [...lowered.sites];
    this.bytes = lowered.routine.frameBytes;
  }

  get frameBytes(): number {
    return alignUp(this.bytes, FRAME_ALIGN);
  }

  /** Without optimisation, every use of a local loads it and every assignment stores it. */
  withLocalsOnStack(body: Statement[]): Statement[] {
    const { parameters } = this.lowered.routine;
    const stored = Array.from({ length: parameters }, (_, index) => index).flatMap((index) =>
      this.moved(index, true, undefined),
    );
    return [...stored, ...this.spilled(body, undefined)];
  }

  /** Saves registers on entry and restores them before each return that is not in a loop. */
  withSavedRegisters(body: Statement[], device: Device, isOptimised: boolean): Statement[] {
    const { source, locals } = this.lowered;
    const calls = someStatement(body, ({ op }) => op === 'call' || op === 'service');
    if (!calls && !source.interrupt) return body;
    const size = device.issue.widestStore;
    const scratch = SCRATCH_REGISTERS[size > REGISTER_BYTES ? 'wide' : 'narrow'];
    const held = isOptimised ? Math.min(locals.size, PRESERVED_REGISTERS) : 0;
    const registers = 1 + held + (source.interrupt && calls ? scratch : 0);
    const count = Math.ceil((registers * REGISTER_BYTES) / size);
    const slots = Array.from({ length: count }, () => this.addSlot(size));
    const moves = (write: boolean): Statement[] => {
      const site = this.addSite(write, { name: 'saved registers', span: source.span, size });
      return [
        ...slots.map((address): Touch => ({ op: 'touch', site, address, write, size, gap: 1 })),
        { op: 'count', site: 0, counter: 'executeCycles', amount: constant(count) },
      ];
    };
    const restores = moves(false);
    return [...moves(true), ...beforeReturns(body, restores), ...restores];
  }

  private spilled(list: Statement[], loop: number | undefined): Statement[] {
    return list.flatMap((statement) => {
      if (statement.op === 'loop') {
        const { site, test } = statement;
        const inner = withLists(statement, (each) => this.spilled(each, site));
        return { ...inner, before: [...inner.before, ...this.loads(test ? [test] : [], site)] };
      }
      if (statement.op === 'suppose' || statement.op === 'load' || statement.op === 'store')
        return statement;
      const stores = statement.op === 'set' ? this.moved(statement.variable, true, loop) : [];
      const inner = withLists(statement, (each) => this.spilled(each, loop));
      return [...this.loads(valuesOf(statement), loop), inner, ...stores];
    });
  }

  private loads(values: Value[], loop: number | undefined): Statement[] {
    const used = new Set<number>();
    for (const value of values) variablesOf(value, used);
    return [...used].flatMap((index) => this.moved(index, false, loop));
  }

  /** The `set` changes nothing. It tells the scheduler which value the access moves. */
  private moved(index: number, write: boolean, loop: number | undefined): Statement[] {
    const local = this.lowered.locals.get(index);
    if (!local) return [];
    const size = Math.max(local.type.size, 1);
    const address = this.slots.get(index) ?? this.addSlot(size);
    this.slots.set(index, address);
    const site = this.addSite(write, { name: local.name, span: local.span, size, loop });
    return [
      { op: 'touch', site, address, write, size, gap: 1 },
      { op: 'set', variable: index, value: variable(index) },
    ];
  }

  private addSlot(size: number): Value {
    const offset = alignUp(this.bytes, size);
    this.bytes = offset + size;
    return { op: 'frame', offset };
  }

  private addSite(write: boolean, details: Omit<Site, 'kind'>): number {
    return this.sites.push({ kind: write ? 'write' : 'read', ...details }) - 1;
  }
}

function beforeReturns(list: Statement[], added: Statement[]): Statement[] {
  return list.flatMap((statement) => {
    if (statement.op === 'return') return [...added, statement];
    if (statement.op === 'loop' || statement.op === 'repeat') return statement;
    return withLists(statement, (inner) => beforeReturns(inner, added));
  });
}

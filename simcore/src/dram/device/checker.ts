import { impossibilities } from './plausibility';
import {
  ACTIVATE_WINDOW,
  bankTransitions,
  type Command,
  type DramDevice,
  MAX_REFRESH_INTERVALS,
  protocols,
  type Scope,
  type TimingRule,
  timingRules,
} from './protocol';

export interface IssuedCommand {
  time: number;
  command: Command;
  /** Numbered through all ranks. For REF, any bank of the rank. */
  bank: number;
  /** The page that an ACT opens, or that a RD or WR means. */
  page?: number;
  autoPrecharge?: boolean;
}

export interface Violation {
  /** A timing's name, or `state`, `command-bus` or `tREFI`. */
  rule: string;
  message: string;
}

/**
 * Audits a schedule as a timed Petri net, after Jung et al. A bank's token lies on `closed` or on
 * `open`, coloured with its row; each command is a transition that needs the token; timed arcs
 * between transitions inhibit one until the other's firing is old enough; and activates draw from
 * a pool of four tokens that each return after tFAW.
 *
 * It shares the protocol tables with the controller, but no state or logic.
 */
export class ProtocolChecker {
  private readonly arcs: TimingRule[];
  private readonly openPlaces = new Map<number, number | undefined>();
  /** For each transition, when it last fired in each bank. */
  private readonly firings = new Map<Command, Map<number, number>>();
  /** Per rank, when each token taken from the activate pool returns. */
  private readonly pools = new Map<number, number[]>();
  private readonly lastRefreshes = new Map<number, number>();
  private busFreeAt = -Infinity;

  constructor(
    private readonly device: DramDevice,
    private readonly options: { refresh: boolean } = { refresh: true },
  ) {
    const faults = impossibilities(device);
    if (faults.length > 0) throw new RangeError(`Impossible DRAM: ${faults.join('; ')}.`);
    this.arcs = timingRules(device);
  }

  /** Fires the command if it is enabled. Otherwise says why not, and changes nothing. */
  fire(issued: IssuedCommand): Violation[] {
    const violations = [
      ...this.stateViolations(issued),
      ...this.arcViolations(issued),
      ...this.resourceViolations(issued),
    ];
    if (violations.length === 0) this.moveTokens(issued);
    return violations;
  }

  private stateViolations(issued: IssuedCommand): Violation[] {
    const { command, bank, page } = issued;
    const scope = command === 'REF' ? 'rank' : 'bank';
    const isOpen = [...this.openPlaces.keys()].some((other) => this.isIn(scope, other, bank));
    const needed = bankTransitions[command].from;
    if (isOpen !== (needed === 'open'))
      return [violation(issued, 'state', `needs a ${scope} that is ${needed}`)];
    const isColumn = command === 'RD' || command === 'WR';
    if (isColumn && this.openPlaces.get(bank) !== page) {
      return [violation(issued, 'state', 'finds another row open')];
    }
    return [];
  }

  private arcViolations(issued: IssuedCommand): Violation[] {
    return this.arcs
      .filter((arc) => arc.to === issued.command)
      .map((arc) => ({ arc, time: this.enabledAt(arc, issued.bank) }))
      .filter(({ time }) => issued.time < time)
      .map(({ arc, time }) =>
        violation(issued, arc.name, `must wait until ${time} after ${arc.from}`),
      );
  }

  private resourceViolations(issued: IssuedCommand): Violation[] {
    const { time, command, bank } = issued;
    const violations: Violation[] = [];
    if (time < this.busFreeAt) {
      violations.push(violation(issued, 'command-bus', `must wait until ${this.busFreeAt}`));
    }
    const taken = this.tokensTaken(bank, time);
    if (command === 'ACT' && taken.length >= ACTIVATE_WINDOW) {
      violations.push(violation(issued, 'tFAW', `must wait until ${taken[0]}`));
    }
    const unrefreshed = time - (this.lastRefreshes.get(this.rankOf(bank)) ?? 0);
    if (this.options.refresh && unrefreshed > MAX_REFRESH_INTERVALS * this.device.timing.tREFI) {
      violations.push(
        violation(issued, 'tREFI', `comes ${unrefreshed} clocks after the last refresh`),
      );
    }
    return violations;
  }

  private moveTokens({ time, command, bank, page, autoPrecharge }: IssuedCommand): void {
    const rank = this.rankOf(bank);
    this.busFreeAt = time + protocols[this.device.standard].commandClocks[command];
    this.record(command, bank, time);
    if (bankTransitions[command].to === 'open') this.openPlaces.set(bank, page);
    else this.openPlaces.delete(bank);
    if (command === 'REF') this.lastRefreshes.set(rank, time);
    if (command === 'ACT') {
      this.pools.set(rank, [...this.tokensTaken(bank, time), time + this.device.timing.tFAW]);
    }
    if (autoPrecharge) {
      const arcs = this.arcs.filter((arc) => arc.to === 'PRE');
      this.record('PRE', bank, Math.max(...arcs.map((arc) => this.enabledAt(arc, bank))));
      this.openPlaces.delete(bank);
    }
  }

  private record(command: Command, bank: number, time: number): void {
    this.firings.set(command, (this.firings.get(command) ?? new Map()).set(bank, time));
  }

  private enabledAt(arc: TimingRule, bank: number): number {
    let enabled = -Infinity;
    for (const [other, time] of this.firings.get(arc.from) ?? []) {
      if (this.isIn(arc.scope, other, bank)) enabled = Math.max(enabled, time + arc.clocks);
    }
    return enabled;
  }

  private tokensTaken(bank: number, time: number): number[] {
    return (this.pools.get(this.rankOf(bank)) ?? []).filter((returnsAt) => returnsAt > time);
  }

  private isIn(scope: Scope, other: number, bank: number): boolean {
    if (scope === 'bank') return other === bank;
    const sameRank = this.rankOf(other) === this.rankOf(bank);
    if (scope === 'group') return sameRank && (other - bank) % this.device.bankGroups === 0;
    return sameRank === (scope === 'rank');
  }

  private rankOf(bank: number): number {
    return Math.floor(bank / this.device.banks);
  }
}

function violation(issued: IssuedCommand, rule: string, cause: string): Violation {
  return {
    rule,
    message: `${issued.command} to bank ${issued.bank} at ${issued.time} ${cause} (${rule})`,
  };
}

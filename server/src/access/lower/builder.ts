import { alignUp } from '#simcore/program/arithmetic';
import type { Statement, Value } from '#simcore/program/program';
import { variable } from '#simcore/program/values';
import type { CType } from '../../c/model';
import type { Span } from '../../project/source';
import type { Site } from '../model';

/** Frames are kept doubleword aligned. */
export const FRAME_ALIGN = 8;

/** Collects the statements, variables, sites and frame of the function being lowered. */
export class Builder {
  readonly sites: Site[] = [];
  variables = 0;
  frameBytes = 0;
  /** The site of the loop that is being lowered. */
  loop: number | undefined;
  private labels = 0;
  private list: Statement[] = [];

  emit(...statements: Statement[]): void {
    for (const statement of statements) this.list.push(statement);
  }

  /** The statements that `build` emits, kept apart from those emitted so far. */
  collect(build: () => void): Statement[] {
    const outer = this.list;
    const collected: Statement[] = (this.list = []);
    build();
    this.list = outer;
    // A list that has grown keeps room to grow further; a copy does not.
    return collected.slice();
  }

  addVariable(): number {
    return this.variables++;
  }

  addLabel(): number {
    return this.labels++;
  }

  addSite(
    kind: Site['kind'],
    span: Span,
    details: Pick<Site, 'name' | 'size' | 'volatile'> = {},
  ): number {
    return this.sites.push({ kind, span, loop: this.loop, ...details }) - 1;
  }

  /** Room in the frame. */
  addSlot(type: CType): Value {
    const align = type.kind === 'array' ? FRAME_ALIGN : Math.min(type.align, FRAME_ALIGN);
    const offset = alignUp(this.frameBytes, align);
    this.frameBytes = offset + Math.max(type.size, 1);
    return { op: 'frame', offset };
  }

  get alignedFrameBytes(): number {
    return alignUp(this.frameBytes, FRAME_ALIGN);
  }

  /** The value as it is now, whatever is assigned later. */
  keep(value: Value): Value {
    const isSteady = value.op === 'constant' || value.op === 'symbol' || value.op === 'frame';
    return isSteady ? value : variable(this.hold(value));
  }

  /** A new variable with this value. */
  hold(value: Value): number {
    const index = this.addVariable();
    this.emit({ op: 'set', variable: index, value });
    return index;
  }

  branch(span: Span, test: Value, then: Statement[], otherwise: Statement[] = []): void {
    const site = this.addSite('branch', span);
    this.emit({ op: 'if', site, test, then, otherwise, guess: { first: true, alternate: true } });
  }
}

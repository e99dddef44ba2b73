import type { Actor } from '#simcore/coherence/check-coherence';
import type { Device } from '#simcore/devices/device';
import type { CacheOperation } from '#simcore/program/machine';
import type { Statement } from '../../c/model';
import { sceneOf } from '../../rules/coherence';
import type { Scene } from '../../rules/coherence/scene';
import { callOfCode } from '../../rules/coherence/stale-code';
import type { Fixer, Proposal } from '../fix';
import { allExpressionsOf, statementsOf } from '../safety/syntax';
import { encloses } from '../text/lines';
import { dialectOf, DROP_PREFETCHED, PREFETCH_HEADER, wrapperCall, type Wanted } from './dialect';
import {
  anchorsAround,
  includeEdits,
  insertAfter,
  insertBefore,
  isNamedAround,
  type Anchor,
} from './insertion';
import { polledWord, rangeTexts, throughVariable, type RangeText } from './ranges';

/** Adds the cache call that is missing, in the library that the project uses. It never removes one. */
export const insertCall: Fixer = {
  rules: ['missing-writeback', 'missing-invalidate', 'stale-code', 'cache-op-misuse'],
  kind: 'code',
  *propose(finding, analysis) {
    const scene = sceneOf(finding, analysis);
    // The other misuses have a call that can be mended.
    if (finding.rule === 'cache-op-misuse' && scene?.hazard.kind !== 'dirty-resize') return;
    if (scene && analysis.target) yield* new Insertions(scene, analysis.target.device).proposals();
  },
};

type Side = 'before' | 'after';

class Insertions {
  /** A wrapper that serves any buffer is the last place for a call that names one. */
  private readonly lastResorts: Proposal[] = [];

  constructor(
    private readonly scene: Scene,
    private readonly device: Device,
  ) {}

  *proposals(): Generator<Proposal> {
    yield* this.preferred();
    yield* this.lastResorts;
  }

  private *preferred(): Generator<Proposal> {
    const { kind, at, other, holder, subject } = this.scene.hazard;
    // A frame's length is the driver's secret, and it is larger than the caches anyway.
    if (subject.kind === 'assumed' || kind === 'dirty-resize')
      return yield* this.cleaningAll(other ?? at);
    switch (kind) {
      case 'dirty-start':
      case 'dirty-source':
        if (!this.scene.hazard.isRefill)
          yield* this.calls(
            'writeback',
            rangeTexts(this.scene, at, 'source'),
            this.innermost(at, holder),
            'before',
          );
        return yield* this.beside(holder ?? at, at, 'writeback');
      case 'unpublished':
        return yield* this.beside(at, undefined, 'writeback');
      case 'dirty-target':
        return yield* this.calls(
          'writeback-invalidate',
          rangeTexts(this.scene, at, 'destination'),
          this.innermost(at, holder),
          'before',
        );
      case 'stale-read':
      case 'stale-shared':
      case 'overwritten':
        if (other && kind !== 'stale-shared') {
          yield* this.calls(
            'invalidate',
            rangeTexts(this.scene, other, 'destination'),
            this.innermost(other, at),
            'before',
          );
        }
        return yield* this.beside(at, other, 'invalidate');
      case 'stale-poll':
        return yield* this.inPoll();
      case 'stale-prefetch':
        for (const anchor of this.around(at, other))
          yield this.proposal([DROP_PREFETCHED], anchor, 'before');
        return;
      case 'stale-code':
      case 'dirty-code':
        return yield* this.beforeCode();
    }
  }

  /** A write-back after the core's own writes, or an invalidate before its reads. */
  private *beside(
    access: Actor,
    other: Actor | undefined,
    action: 'writeback' | 'invalidate',
  ): Generator<Proposal> {
    const { scene } = this;
    const side = action === 'writeback' ? 'after' : 'before';
    const inCallee = this.around({ ...access, chain: access.chain.slice(0, 1) }, other);
    yield* this.calls(action, throughVariable(scene, access), inCallee, side);
    yield* this.calls(
      action,
      rangeTexts(scene, undefined, 'source'),
      this.around(access, other),
      side,
    );
  }

  private *calls(
    action: CacheOperation['action'],
    ranges: RangeText[],
    anchors: Anchor[],
    side: Side,
  ): Generator<Proposal> {
    const choices = anchors.flatMap((anchor) => ranges.map((range) => ({ anchor, range })));
    for (const { anchor, range } of choices) {
      // Bytes beside those that are handed over may be dirty, and must not be lost.
      const safe = action === 'invalidate' && !range.isExact ? 'writeback-invalidate' : action;
      const proposal = this.proposal(this.statements(safe, range), anchor, side);
      if (isNamedAround(this.scene.analysis, anchor, range.pointer)) yield proposal;
      else this.lastResorts.push(proposal);
    }
  }

  private *cleaningAll({ chain }: Actor): Generator<Proposal> {
    const { cleanAll } = dialectOf(this.scene.analysis, this.device);
    const anchor = anchorsAround(this.scene, chain[0]).at(-1);
    if (anchor) yield this.proposal([cleanAll], anchor, 'before');
  }

  private *inPoll(): Generator<Proposal> {
    const { scene } = this;
    const range = polledWord(scene) ?? rangeTexts(scene, undefined, 'destination').at(0);
    const loop = anchorsAround(scene, scene.hazard.at.chain[0]).findLast(
      ({ statement }) => statement.kind === 'loop',
    )?.statement;
    if (!range || loop?.kind !== 'loop') return;
    const lines = this.statements('writeback-invalidate', range);
    const { span } = loop.body;
    const body = scene.analysis.sources.read(span.file)?.text.slice(span.start, span.end) ?? '';
    const text = body.startsWith('{')
      ? `{ ${lines.join(' ')}${/^\{ *}$/.test(body) ? ' }' : body.slice(1)}`
      : ` { ${lines.join(' ')} ${body === ';' ? '' : `${body} `}}`;
    if (span.end > span.start)
      yield this.withHeaders(lines, [{ span, text }], `Call ${nameOf(lines)} in the loop`);
  }

  private *beforeCode(): Generator<Proposal> {
    const { scene, device } = this;
    const { dropCode, cleanAll } = dialectOf(scene.analysis, device);
    const anchor = anchorsAround(scene, callOfCode(scene)).at(-1);
    if (!anchor) return;
    yield this.proposal([dropCode], anchor, 'before');
    // The size of a function is not known to C, so all of the data cache goes back.
    yield this.proposal(
      [cleanAll, dropCode].filter((line, index, all) => all.indexOf(line) === index),
      anchor,
      'before',
    );
  }

  private statements(
    action: CacheOperation['action'],
    { pointer, length, isExact }: RangeText,
  ): string[] {
    const { analysis, hazard } = this.scene;
    const bytes =
      isExact || hazard.subject.kind !== 'symbol'
        ? (hazard.range?.bytes ?? 0)
        : hazard.subject.size;
    const wanted: Wanted = {
      action,
      pointer,
      length,
      address: hazard.address,
      bytes,
      inL2: hazard.level === 'l2',
    };
    const own = wrapperCall(analysis, wanted);
    return own ? [own] : dialectOf(analysis, this.device).statements(wanted, this.device);
  }

  private proposal(lines: string[], anchor: Anchor, side: Side): Proposal {
    const { analysis } = this.scene;
    const { file, start, end } = anchor.statement.span;
    const line = analysis.sources.read(file)?.positionAt(side === 'before' ? start : end).line;
    const edits = (side === 'before' ? insertBefore : insertAfter)(analysis, anchor, lines);
    return this.withHeaders(lines, edits, `Call ${nameOf(lines)} ${side} line ${line}`);
  }

  private withHeaders(lines: string[], edits: Proposal['edits'], title: string): Proposal {
    const { analysis } = this.scene;
    const { headers, names } = dialectOf(analysis, this.device);
    const { file } = edits[0].span;
    const includes = [
      ...(lines.some((line) => names.test(line))
        ? includeEdits(analysis, file, headers, names)
        : []),
      ...(lines.includes(DROP_PREFETCHED)
        ? includeEdits(analysis, file, [PREFETCH_HEADER], /^CSL_XMC_/)
        : []),
    ];
    const merged =
      includes.length > 0
        ? [{ span: includes[0].span, text: includes.map(({ text }) => text).join('') }]
        : [];
    return { title, edits: [...merged, ...edits] };
  }

  /** The statement of the call itself, and before that of the wrapper's call beside the other actor. */
  private innermost(actor: Actor, other: Actor | undefined): Anchor[] {
    const frames = new Set([actor.chain[0], this.scene.frameBeside(actor, other)]);
    return [...frames].flatMap((frame) => anchorsAround(this.scene, frame).at(-1) ?? []);
  }

  /** The loops around an access that leave the other actor out, outermost first, then the access. */
  private around(actor: Actor | undefined, other?: Actor): Anchor[] {
    if (!actor) return [];
    const { scene } = this;
    const rivals =
      other?.core === actor.core ? other.chain.map((frame) => scene.siteOf(frame).span) : [];
    return actor.chain.slice(0, 2).flatMap((frame) => {
      const anchors = anchorsAround(scene, frame).filter(
        ({ statement }, index, all) =>
          (statement.kind === 'loop' || index === all.length - 1) &&
          !rivals.some((span) => encloses(statement.span, span)),
      );
      const kernel = anchors.findIndex(({ statement }) => onlyComputes(statement));
      return kernel < 0 ? anchors : anchors.slice(0, kernel + 1);
    });
  }
}

/** Nothing is handed over within a loop that neither calls nor waits, so no call belongs there. */
function onlyComputes(statement: Statement): boolean {
  const isCounted = (each: Statement): boolean => each.kind !== 'loop' || each.step !== undefined;
  return (
    statementsOf(statement).every(isCounted) &&
    allExpressionsOf(statement).every(({ kind }) => kind !== 'call')
  );
}

function nameOf(lines: string[]): string {
  return lines.map((line) => line.slice(0, line.indexOf('('))).join(' and ');
}

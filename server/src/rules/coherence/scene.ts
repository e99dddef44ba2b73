import type { Actor, FoundHazard, Subject } from '#simcore/coherence/check-coherence';
import type { CacheLevel } from '#simcore/devices/device';
import type { Site } from '../../access/model';
import { documentedName } from '../../access/vendor/catalogue';
import type { Analysis } from '../../analysis/analysis';
import { nameOfSymbol } from '../../analysis/objects';
import { hexAddress } from '../../analysis/wording';
import type { SymbolId } from '../../c/model';
import type { Span } from '../../project/source';
import type { RelatedLocation, RuleId, Severity } from '../finding';

/** What a rule makes of a hazard, before doubts are weighed. */
export interface Account {
  rule: RuleId;
  severity: Severity;
  span: Span;
  message: string;
  related: RelatedLocation[];
}

export type Frame = Actor['chain'][number];

const LEVEL_NAMES = { l1d: 'L1D', l1p: 'L1P', l2: 'L2' };

export function levelName(level: CacheLevel): string {
  return LEVEL_NAMES[level];
}

/** A hazard in the terms of the source. */
export class Scene {
  constructor(
    readonly analysis: Analysis,
    readonly hazard: FoundHazard,
  ) {}

  /** The object whose bytes are concerned. */
  get subject(): string {
    const { subject, holder, at } = this.hazard;
    return this.member ?? this.nameOf(subject, holder ?? at);
  }

  /** Where the subject is a structure, the member that the core reads or writes, as `shared.flag`. */
  get member(): string | undefined {
    const { subject, holder, at, kind, address, range } = this.hazard;
    const access = kind.startsWith('stale-') ? at : (holder ?? at);
    const { name } = this.siteOf(access.chain[0]);
    const isMember = subject.kind === 'symbol' && name?.startsWith(`${this.nameOf(subject)}.`);
    if (isMember && /^[\w.]+$/.test(name ?? '')) return name;
    // The range of a shared line is that of the neighbour.
    const isOwn = range && address >= range.address && address < range.address + range.bytes;
    return this.memberHolding(subject, isOwn ? range : { address, bytes: 1 });
  }

  memberHolding(
    subject: Subject,
    { address, bytes }: NonNullable<FoundHazard['range']>,
  ): string | undefined {
    const { objects } = this.analysis.link.program;
    const type = subject.kind === 'symbol' ? objects.get(subject.id)?.type : undefined;
    if (type?.kind !== 'record' || type.union) return undefined;
    const start = address - subject.address;
    const field = type.fields.find(
      (each) => each.offset <= start && start + bytes <= each.offset + each.type.size,
    );
    return field?.name ? `${this.nameOf(subject)}.${field.name}` : undefined;
  }

  /** The object of the transfer or the operation. */
  get buffer(): string {
    return this.nameOf(this.hazard.buffer);
  }

  get symbols(): SymbolId[] {
    const { subject, buffer } = this.hazard;
    return [
      ...new Set([buffer, subject].flatMap((each) => (each.kind === 'symbol' ? each.id : []))),
    ];
  }

  get definitions(): RelatedLocation[] {
    return this.symbols.flatMap((id) => {
      const object = this.analysis.link.program.objects.get(id);
      return object ? { span: object.span, message: `${object.name} is declared here` } : [];
    });
  }

  /** The call that the hazard turns on: in a wrapper, the call of the wrapper. */
  get call(): Site {
    return this.siteOf(this.frameBeside(this.hazard.at, this.hazard.holder));
  }

  nameOf(subject: Subject, accessedBy?: Actor): string {
    if (subject.kind === 'symbol') return nameOfSymbol(this.analysis, subject.id);
    const site = accessedBy && this.siteOf(accessedBy.chain[0]);
    if (site?.name !== undefined && site.kind !== 'call') return site.name;
    if (subject.kind === 'fixed') {
      // Such an object has no known bounds, and may be taken to begin far below these bytes.
      const { address, range } = this.hazard;
      const start = Math.min(address, range?.address ?? address);
      return `the buffer at ${hexAddress(Math.max(start, subject.address))}`;
    }
    if (subject.kind === 'assumed') return 'a frame';
    return subject.kind === 'heap' ? 'a heap block' : 'a local array';
  }

  siteOf(frame: Frame): Site {
    const site = this.analysis.coherence?.programs.get(frame.core)?.model.sitesOf(frame.function)[
      frame.site
    ];
    if (!site) throw new Error(`${frame.function} has no site ${frame.site}.`);
    return site;
  }

  textOf(frame: Frame): string {
    const { file, start, end } = this.siteOf(frame).span;
    return this.analysis.sources.read(file)?.text.slice(start, end) ?? '';
  }

  /** The actor's innermost place in a function that the other actor passes through too. */
  frameBeside({ chain }: Actor, other?: Actor): Frame {
    const [own, others] = [chain.toReversed(), other?.chain.toReversed() ?? []];
    let depth = -1;
    while (own[depth + 1] && own[depth + 1].function === others[depth + 1]?.function) {
      depth++;
      if (own[depth].site !== others[depth].site) break;
    }
    return depth < 0 ? chain[0] : own[depth];
  }

  /** "line 12", with the file's name where that is not the file of the finding. */
  where(actor: Actor | undefined, from: Span): string {
    if (!actor) return 'an earlier place';
    const { file, start } = this.siteOf(actor.chain[0]).span;
    const line = this.analysis.sources.read(file)?.positionAt(start).line;
    return file === from.file ? `line ${line}` : `${file.slice(file.lastIndexOf('/') + 1)}:${line}`;
  }

  /** "DAT_copy", or for a write to a register, what stands in for a name. */
  callName(actor: Actor | undefined, otherwise: string): string {
    const site = actor && this.siteOf(actor.chain[0]);
    return site?.kind === 'call' && site.name !== undefined ? documentedName(site.name) : otherwise;
  }

  related(...notes: [Actor | undefined, string][]): RelatedLocation[] {
    return notes.flatMap(([actor, message]) =>
      actor ? [{ span: this.siteOf(actor.chain[0]).span, message }] : [],
    );
  }
}

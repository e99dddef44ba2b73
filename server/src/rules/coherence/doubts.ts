import type { Actor, Subject } from '#simcore/coherence/check-coherence';
import { contains } from '#simcore/devices/device';
import { memoryAt } from '#simcore/devices/memory-map';
import type { Extent } from '#simcore/program/run';
import type { AccessModel, Assumption } from '../../access/model';
import { documentedName } from '../../access/vendor/catalogue';
import type { Analysis, Coherence } from '../../analysis/analysis';
import { biosOf } from '../../analysis/bios/read-bios';
import { visitExpressions, visitStatements } from '../../c/walk';
import { declaredRanges, rangeAt } from '../../linker/placement/ranges';
import { SEVERITIES, type Severity } from '../finding';
import type { Scene } from './scene';

/** Why a hazard may not be real, and the most that it may then be. `undefined` severity drops it. */
export interface Doubt {
  severity: Severity | undefined;
  text: string;
}

const ABOUT_LAYOUT = ['shared-line', 'false-sharing', 'stale-prefetch'];
const ABOUT_TRANSFERS = ['dirty-source', 'dirty-start', 'dirty-target', 'stale-read'];
const KERNEL_ALLOCATOR = /^(Memory|MEM)_c?alloc$/;
const CACHE_WORDS = /cache|flush|clean|inv|wb|write_?back|sync/i;

/** The text before the arguments of a call. */
function callAsWritten(scene: Scene, { chain }: Actor): string {
  const { kind } = scene.siteOf(chain[0]);
  return kind === 'call' ? (/^.[^(]*/.exec(scene.textOf(chain[0]))?.[0].trim() ?? '') : '';
}

/** Weighs what a hazard rests on: guessed addresses, lengths and set-ups, and code that may be dead. */
export class Doubts {
  private readonly explanations = new Map<number, ReturnType<AccessModel['explain']>>();

  constructor(
    private readonly analysis: Analysis,
    private readonly coherence: Coherence,
  ) {}

  /** The gravest one. */
  about(scene: Scene): Doubt | undefined {
    const doubts = [
      this.fenced(scene),
      this.guessed(scene),
      this.placed(scene),
      this.setUp(scene),
      this.uncalled(scene),
    ];
    const weight = ({ severity }: Doubt): number =>
      severity ? SEVERITIES.indexOf(severity) : SEVERITIES.length;
    return doubts
      .filter((doubt) => doubt !== undefined)
      .sort((a, b) => weight(b) - weight(a))
      .at(0);
  }

  /** Runs pass over inline assembly, in which a C66x program may wait with MFENCE. */
  private fenced(scene: Scene): Doubt | undefined {
    const { kind, other } = scene.hazard;
    const isFenced =
      kind === 'unfinished' &&
      other?.chain.some((frame) => this.fences(frame.function, scene.siteOf(frame).span.start));
    return isFenced ? { severity: undefined, text: '' } : undefined;
  }

  /** Whether a function holds an MFENCE from this offset on, or calls one that does. */
  private fences(id: string, from: number, seen = new Set<string>()): boolean {
    const { link, sources } = this.analysis;
    const { body } = link.program.functions.get(id) ?? {};
    if (!body || seen.has(id)) return false;
    seen.add(id);
    let isFenced = false;
    visitStatements(body, ({ kind, span }) => {
      if (kind !== 'opaque' || span.start < from) return;
      isFenced ||= /fence/i.test(sources.read(span.file)?.text.slice(span.start, span.end) ?? '');
    });
    visitExpressions(body, (each) => {
      if (each.kind !== 'call' || each.callee.kind !== 'function' || each.span.start < from) return;
      isFenced ||= /fence/i.test(each.callee.id) || this.fences(each.callee.id, 0, seen);
    });
    return isFenced;
  }

  private guessed(scene: Scene): Doubt | undefined {
    const { at, other, holder, doubt, operations, nearMiss } = scene.hazard;
    const matters = (guess: Assumption): boolean =>
      guess.decisive && guess.kind !== 'limit' && !this.repeatsAll(guess, scene);
    const own = [at, other, holder].flatMap((actor) => this.assumptionsOf(actor)).filter(matters);
    const ofOperations = operations.flatMap((actor) => this.assumptionsOf(actor)).filter(matters);
    const all = nearMiss?.fault === 'level' ? [] : [...own, ...ofOperations];
    // An operation and an access that each pick a buffer at random are bound to miss each other.
    if (operations.length > 0 && all.some(({ kind }) => kind === 'index'))
      return { severity: undefined, text: '' };
    if (doubt) {
      const place = scene.where(doubt, scene.call.span);
      const written = callAsWritten(scene, doubt);
      // A call through a pointer may be anything; only its name can suggest a cache operation.
      if (/->|\.|\*/.test(written) && !CACHE_WORDS.test(written))
        return { severity: 'warning', text: `It is not known what ${written} at ${place} does.` };
      return {
        severity: 'information',
        text: `It is not known what ${scene.callName(doubt, written || 'an operation')} at ${place} covers; it may be enough.`,
      };
    }
    // Where nothing maintains the object at all, no length or choice of element could make it right.
    const isAboutExtent = operations.length > 0 || ABOUT_LAYOUT.includes(scene.hazard.kind);
    const guess =
      own.find(({ kind }) => kind === 'pointer') ??
      (isAboutExtent ? all.find(({ kind }) => kind !== 'branch') : undefined);
    return guess && { severity: 'information', text: guess.text };
  }

  /** A loop around the access, the transfer and all operations only says how often a fault recurs. */
  private repeatsAll({ kind, span }: Assumption, { hazard }: Scene): boolean {
    const { at, other, holder, operations } = hazard;
    if (kind !== 'trips' || !ABOUT_TRANSFERS.includes(hazard.kind)) return false;
    return [at, other, holder, ...operations].every(
      (actor) =>
        !actor ||
        this.assumptionsOf(actor).some(
          (each) => each.span.file === span.file && each.span.start === span.start,
        ),
    );
  }

  private placed(scene: Scene): Doubt | undefined {
    const { hazard } = scene;
    const { layout, target } = this.analysis;
    for (const object of [hazard.subject, hazard.buffer]) {
      const section = this.sectionOf(object);
      const symbol = object.kind === 'symbol' ? layout.symbols.get(object.id) : undefined;
      if (object.kind === 'assumed')
        return {
          severity: 'warning',
          text: "The driver's frames are taken to lie in external RAM.",
        };
      if (object.kind === 'heap' && this.isFromKernel(scene, object)) {
        const doubt = this.aboutKernelBlock(scene, object);
        if (doubt) return doubt;
        continue;
      }
      if (object.kind === 'fixed' || symbol?.placement === 'map' || (!symbol && layout.map))
        continue;
      if (symbol && layout.linkerSymbols.has(symbol.id)) continue;
      const isHomeless =
        symbol?.status === 'external' ||
        (!section?.span && symbol?.placement !== 'bound' && symbol?.status !== 'unused');
      // Without MEMORY, a section that goes to an unknown range is laid out in L2.
      const isUndeclared =
        this.analysis.link.script.ranges.length === 0 && hazard.kind === 'local-address';
      const isLooseCode =
        symbol?.kind === 'code' && section?.loadAddress === undefined && !symbol.baseKnown;
      if (isLooseCode)
        return {
          severity: 'information',
          text: 'The address of the function rests on estimated sizes.',
        };
      if (isHomeless || isUndeclared) {
        return {
          severity: 'information',
          text: 'No command file at hand says in which memory it lies.',
        };
      }
      const lineBytes = target?.device[hazard.level].lineBytes ?? 0;
      const mayShift = section && !section.baseKnown && section.align < lineBytes;
      const span = Math.abs((hazard.range?.address ?? 0) - hazard.address);
      const isClose =
        hazard.kind === 'false-sharing'
          ? span <= lineBytes / 2
          : hazard.subject.address === hazard.buffer.address;
      if (mayShift && ABOUT_LAYOUT.includes(hazard.kind) && !isClose && hazard.latent) {
        return { severity: 'information', text: 'Where the lines begin depends on the link.' };
      }
    }
    return undefined;
  }

  /** A kernel's heap that was not located is stood in for by that of the C library. */
  private isFromKernel(scene: Scene, block: Subject & { kind: 'heap' }): boolean {
    const { name = '' } = scene.siteOf(block.allocation);
    return (
      KERNEL_ALLOCATOR.test(documentedName(name)) || !this.liesIn(block, this.analysis.layout.heap)
    );
  }

  private aboutKernelBlock({ hazard }: Scene, block: Subject): Doubt | undefined {
    if (this.liesIn(block, this.analysis.layout.heap))
      return { severity: 'information', text: 'It is not known in which memory its heap lies.' };
    const isOpen = ABOUT_LAYOUT.includes(hazard.kind) && hazard.latent;
    return isOpen && hazard.subject.address !== hazard.buffer.address
      ? { severity: 'warning', text: "Where the lines begin depends on the heap's address." }
      : undefined;
  }

  /** A hazard has the address by which the core knows its own memory. */
  private liesIn({ address }: Subject, { address: origin, size: length }: Extent): boolean {
    const region = this.analysis.target?.device.memory.find((each) => contains(each, address));
    const shifts = (region?.globalOrigins ?? []).map((global) => global - (region?.origin ?? 0));
    return [0, ...shifts].some((shift) => contains({ origin, length }, address + shift));
  }

  private setUp({ hazard }: Scene): Doubt | undefined {
    const { target } = this.analysis;
    const { setup, maintainsCaches } = this.coherence;
    if (!target) return undefined;
    const isExternal =
      hazard.subject.kind === 'assumed' ||
      memoryAt(target.device, hazard.address)?.region.kind === 'external';
    if (setup.assumption !== undefined && isExternal && !hazard.isMadeCacheable) {
      // A program that maintains its caches has surely switched them on.
      return { severity: maintainsCaches ? 'warning' : 'information', text: setup.assumption };
    }
    if (isExternal && this.restsOnPlatform(hazard))
      return {
        severity: 'warning',
        text: 'SYS/BIOS makes this address cacheable only if the platform lists it.',
      };
    const after = this.analysis.setup;
    const isSizeOpen = (after?.uncertain || after?.hasPlatform) && !after.stated?.includes('l2');
    const needsNoL2 =
      hazard.kind === 'no-effect' ||
      (hazard.nearMiss?.fault === 'level' && hazard.nearMiss.level === 'l2');
    if (isSizeOpen && needsNoL2)
      return {
        severity: 'information',
        text: 'Code that was not analysed may set up an L2 cache.',
      };
    return target.guess === undefined ? undefined : { severity: 'warning', text: target.guess };
  }

  /** A linked object lies in the platform's memory, but an address that is written out may not. */
  private restsOnPlatform({ subject, address, isMadeCacheable }: Scene['hazard']): boolean {
    const { project, sources, link } = this.analysis;
    if (subject.kind !== 'fixed' || isMadeCacheable || project.settings.cacheable) return false;
    const bios = biosOf(project, sources);
    return (
      bios?.kernel === 'SYS/BIOS' &&
      !bios.regions.some((region) => contains(region, address)) &&
      !rangeAt(declaredRanges(link.script), address, 0)
    );
  }

  private uncalled({ hazard }: Scene): Doubt | undefined {
    const { link } = this.analysis;
    const { at } = hazard;
    const root = at.chain.at(-1)?.function ?? '';
    const source = link.program.functions.get(root);
    // A library's own wrapper of the global invalidate has a stack, like every function.
    const isWrapper =
      this.isUncalled(at) && hazard.kind === 'global-discard' && hazard.subject.kind === 'stack';
    if (!isWrapper && !this.isDead(at)) return undefined;
    return {
      severity: isWrapper ? undefined : 'warning',
      text: `Nothing that was analysed calls ${source?.name}.`,
    };
  }

  private isUncalled({ chain }: Actor): boolean {
    const entries = this.analysis.model?.entries ?? [];
    return entries.some(
      (entry) => entry.function === chain.at(-1)?.function && entry.kind === 'uncalled',
    );
  }

  private isDead({ chain }: Actor): boolean {
    const { layout, link, project } = this.analysis;
    const root = chain.at(-1)?.function ?? '';
    const isChosen = project.settings.entries !== undefined || project.settings.cores !== undefined;
    return (
      !isChosen &&
      link.program.functions.has('main') &&
      !link.program.functions.get(root)?.interrupt &&
      layout.symbols.get(root)?.status === 'unused'
    );
  }

  private sectionOf(object: Subject): Analysis['layout']['sections'][number] | undefined {
    const { layout } = this.analysis;
    const reserve = object.kind === 'heap' ? layout.heap : layout.stack;
    const name =
      object.kind === 'symbol' ? layout.symbols.get(object.id)?.section : reserve.section;
    return layout.sections.find((section) => section.name === name);
  }

  private assumptionsOf(actor: Actor | undefined): Assumption[] {
    const { runs } = this.analysis;
    const record = actor && this.coherence.records.find(({ core }) => core === actor.core);
    const program = actor && this.coherence.programs.get(actor.core);
    if (!actor || !record || !program || runs.length === 0) return [];
    const explain =
      this.explanations.get(actor.core) ??
      program.model.explain(program.entry, { ...runs[0].record, ...record });
    this.explanations.set(actor.core, explain);
    const [{ function: id, site }] = actor.chain;
    return explain(id, site);
  }
}

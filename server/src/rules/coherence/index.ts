import type { FoundHazard } from '#simcore/coherence/check-coherence';
import type { HazardKind } from '#simcore/coherence/hazard';
import type { Analysis } from '../../analysis/analysis';
import { isAtLeast, type Finding, type Rule } from '../finding';
import { misuse } from './cache-op-misuse';
import { localAddress } from './dma-local-address';
import { Doubts } from './doubts';
import { alias, falseSharing } from './false-sharing';
import {
  dirtyTarget,
  overwritten,
  stalePrefetch,
  staleRead,
  staleShared,
} from './missing-invalidate';
import { dirtySource, dirtyStart, discarded, unpublished } from './missing-writeback';
import { Scene, type Account, type Frame } from './scene';
import { sectionInCache } from './section-in-cache';
import { sharedLine } from './shared-cache-line';
import { staleCode } from './stale-code';

const ACCOUNTS: Record<HazardKind, (scene: Scene) => Account> = {
  'dirty-source': dirtySource,
  'dirty-start': dirtyStart,
  unpublished,
  discarded,
  'dirty-target': dirtyTarget,
  'stale-read': staleRead,
  overwritten,
  'stale-prefetch': stalePrefetch,
  'stale-poll': staleShared,
  'stale-shared': staleShared,
  'shared-line': sharedLine,
  'count-overflow': misuse,
  'no-effect': misuse,
  unavailable: misuse,
  unfinished: misuse,
  'global-discard': misuse,
  'dirty-resize': misuse,
  'local-address': localAddress,
  'stale-code': staleCode,
  'dirty-code': staleCode,
  'false-sharing': falseSharing,
  alias,
};

interface Diagnosis {
  finding: Finding;
  scene: Scene;
}

const diagnosed = new WeakMap<Analysis, Diagnosis[]>();

export const coherenceRules: Rule[] = [
  (analysis) => diagnosesOf(analysis).map(({ finding }) => finding),
  sectionInCache,
];

/** The hazard behind a finding, for its fixes. */
export function sceneOf({ message, span }: Finding, analysis: Analysis): Scene | undefined {
  const isSame = ({ finding }: Diagnosis): boolean =>
    finding.message === message &&
    finding.span.file === span.file &&
    finding.span.start === span.start;
  return diagnosesOf(analysis).find(isSame)?.scene;
}

function diagnosesOf(analysis: Analysis): Diagnosis[] {
  const { coherence } = analysis;
  const known = diagnosed.get(analysis);
  if (known || !coherence) return known ?? [];
  const doubts = new Doubts(analysis, coherence);
  const byCause = new Map<string, Diagnosis>();
  for (const hazard of coherence.hazards) {
    if (isOverwrittenAnyway(hazard, coherence.hazards)) continue;
    const scene = new Scene(analysis, hazard);
    const finding = findingOf(scene, doubts);
    if (!finding) continue;
    const key = causeOf(scene, finding);
    const earlier = byCause.get(key)?.finding;
    if (!earlier || !isAtLeast(earlier.severity, finding.severity))
      byCause.set(key, { finding, scene });
  }
  const diagnoses = [...byCause.values()];
  diagnosed.set(analysis, diagnoses);
  return diagnoses;
}

/** An invalidate rightly drops dirty bytes that a transfer has replaced. The fault is that they were there. */
function isOverwrittenAnyway({ kind, holder, subject }: FoundHazard, all: FoundHazard[]): boolean {
  return (
    kind === 'discarded' &&
    all.some(
      (each) =>
        each.kind === 'dirty-target' &&
        each.subject.address === subject.address &&
        JSON.stringify(each.holder) === JSON.stringify(holder),
    )
  );
}

function findingOf(scene: Scene, doubts: Doubts): Finding | undefined {
  const account = ACCOUNTS[scene.hazard.kind](scene);
  const { span } = account;
  const steps = account.related.filter(
    (each) => each.span.file !== span.file || each.span.start !== span.start,
  );
  const related = steps.length > 0 ? steps : scene.definitions;
  const finding = { ...account, related, symbols: scene.symbols };
  const doubt = doubts.about(scene);
  if (!doubt) return finding;
  if (!doubt.severity) return undefined;
  const severity = isAtLeast(account.severity, doubt.severity) ? doubt.severity : account.severity;
  return { ...finding, severity, message: `${account.message} ${doubt.text}` };
}

/** One missing call gives one finding, however many accesses, rows and cores suffer from it. */
function causeOf(scene: Scene, { rule, span }: Finding): string {
  const { kind, at, other, subject, buffer } = scene.hazard;
  const nameOf = (object: typeof subject): string =>
    object.kind === 'symbol' ? object.id : object.kind;
  const objects = [buffer, subject].map(nameOf).sort().join();
  if (rule === 'shared-cache-line' || kind === 'false-sharing') return `${rule} ${objects}`;
  if (kind === 'dirty-start') return `${kind} ${objects}`;
  const changer = kind === 'dirty-code' ? scene.hazard.holder : other;
  if (rule === 'stale-code' && changer)
    return `${rule} ${JSON.stringify(changer.chain.map(placeOf))}`;
  if (rule === 'cache-op-misuse' || rule === 'stale-code')
    return `${rule} ${span.file} ${span.start}`;
  const cause = ['stale-read', 'overwritten', 'stale-prefetch', 'stale-shared'].includes(kind)
    ? (other ?? at)
    : at;
  return `${rule} ${objects} ${placeOf(cause.chain[0])}`;
}

function placeOf({ function: id, site }: Frame): string {
  return `${id} ${site}`;
}

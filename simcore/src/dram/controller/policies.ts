import { type BankMapping, permutationMapping } from '../device/address-map';
import { addressMapOf, type DramSystem } from '../system';
import type { Channel } from './channel';
import type { RefreshPolicyName } from './refresh';
import { EmifArbiter } from './schedulers/emif';
import { FirstReadyScheduler, QUEUE_DEPTH } from './schedulers/first-ready';
import { InOrderScheduler, oldestFirst } from './schedulers/in-order';
import { BatchRanking, ClusterRanking, RowHitsFirst } from './schedulers/rankings';
import { BundlingScheduler, RankHoppingScheduler } from './schedulers/rounds';
import type { Scheduler } from './schedulers/scheduler';

export const mappings = {
  emif: addressMapOf,
  permutation: (system) => permutationMapping(system.device),
} satisfies Record<string, (system: DramSystem) => BankMapping>;

/** Whether a read or write closes its row behind it. */
export const pagePolicies = { open: false, closed: true };

/** The replaceable parts of a controller. */
export interface ControllerPolicy {
  description: string;
  /** True for what no TI device can be set up to do. */
  whatIf: boolean;
  scheduler: (channel: Channel, system: DramSystem) => Scheduler;
  mapping: keyof typeof mappings;
  page: keyof typeof pagePolicies;
  refresh: RefreshPolicyName;
}

const emif: ControllerPolicy = {
  description: "TI's EMIF: one master's reads stay in order",
  whatIf: false,
  scheduler: (channel, system) =>
    new InOrderScheduler(channel, system.emif.queueDepth, new EmifArbiter(channel, system.emif)),
  mapping: 'emif',
  page: 'open',
  refresh: 'emif',
};

function whatIf(description: string, scheduler: (channel: Channel) => Scheduler): ControllerPolicy {
  return { ...emif, description, whatIf: true, scheduler, refresh: 'periodic' };
}

export const policies = {
  emif,
  fcfs: whatIf(
    'strictly in order of arrival',
    (channel) => new InOrderScheduler(channel, QUEUE_DEPTH, oldestFirst),
  ),
  'fr-fcfs': whatIf(
    'row hits first, then the oldest',
    (channel) => new FirstReadyScheduler(channel, new RowHitsFirst()),
  ),
  'par-bs': whatIf(
    'in batches, the shortest thread first',
    (channel) => new FirstReadyScheduler(channel, new BatchRanking()),
  ),
  tcm: whatIf(
    'light threads first, heavy ones in rotation',
    (channel) => new FirstReadyScheduler(channel, new ClusterRanking()),
  ),
  permutation: {
    ...emif,
    description: 'the EMIF with banks XORed with row bits',
    whatIf: true,
    mapping: 'permutation',
  },
  bundling: whatIf(
    'real-time rounds of reads and of writes',
    (channel) => new BundlingScheduler(channel),
  ),
  'rank-hopping': {
    ...whatIf(
      'closed pages, all banks of one rank in turn',
      (channel) => new RankHoppingScheduler(channel),
    ),
    page: 'closed',
  },
} satisfies Record<string, ControllerPolicy>;

export type PolicyName = keyof typeof policies;
export const policyNames = Object.keys(policies) as PolicyName[];

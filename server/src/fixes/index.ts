import { c7xFixers } from './c7x';
import { blockLoops } from './code/block';
import { interchangeLoops } from './code/interchange';
import { splitLoop } from './code/split';
import { touchFirst } from './code/touch';
import { coherenceFixers } from './coherence';
import { dramFixers } from './dram';
import type { Fixer } from './fix';
import { assignBanks } from './layout/assign-banks';
import { moveOnChip } from './layout/move-on-chip';
import { orderFunctions } from './layout/order-functions';
import { padMembers } from './layout/pad-members';
import { padRows } from './layout/pad-rows';
import { separateArrays } from './layout/separate-arrays';
import { linkingFixers } from './linking';
import { enlargeCache } from './setup/cache-split';
import { enableCaching } from './setup/enable-caching';

/** Where none has a fix, their reasons are given in this order. */
export const FIXERS: readonly Fixer[] = [
  padRows,
  padMembers,
  assignBanks,
  separateArrays,
  orderFunctions,
  moveOnChip,
  enableCaching,
  enlargeCache,
  interchangeLoops,
  blockLoops,
  splitLoop,
  touchFirst,
  ...dramFixers,
  ...linkingFixers,
  ...coherenceFixers,
  ...c7xFixers,
];

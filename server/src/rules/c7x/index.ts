import type { Rule } from '../finding';
import { faultFindings } from './faults';
import { sharingFindings } from './sharing';

/** The C7000's causes of stalls are listed with those of the caches. */
export const c7xRules: Rule[] = [faultFindings, sharingFindings];

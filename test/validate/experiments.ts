import { CHAINS } from './chains';
import type { Experiment } from './comparison';
import { DOT_PRODUCTS } from './dot-products';
import { FORMULAS } from './formulas';
import { HARDWARE } from './hardware';

export const EXPERIMENTS: Experiment[] = [...DOT_PRODUCTS, ...CHAINS, ...FORMULAS, ...HARDWARE];

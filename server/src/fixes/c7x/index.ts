import type { Fixer } from '../fix';
import { moveToLevelTwo } from './move-to-l2';
import { padPerCore } from './pad-per-core';
import { shrinkLevelOne } from './shrink-l1d';

export const c7xFixers: Fixer[] = [moveToLevelTwo, padPerCore, shrinkLevelOne];

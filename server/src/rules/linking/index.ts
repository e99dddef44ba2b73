import type { Rule } from '../finding';
import { bootReservedMemory } from './boot-reserved-memory';
import { heapOverflow } from './heap-overflow';
import { linkerSyntax } from './linker-syntax';
import { memoryNotOnDevice } from './memory-not-on-device';
import { memoryOverflow } from './memory-overflow';
import { memoryOverlap } from './memory-overlap';
import { stackOverflow } from './stack-overflow';
import { unknownMemory } from './unknown-memory';
import { unplacedSection } from './unplaced-section';

export const linkingRules: Rule[] = [
  linkerSyntax,
  unknownMemory,
  memoryOverlap,
  memoryOverflow,
  memoryNotOnDevice,
  unplacedSection,
  bootReservedMemory,
  stackOverflow,
  heapOverflow,
];

import { Part } from '../../codes/kernel-contract';
import { visitPrefetchers } from '../backing';
import { cacheAt } from '../caches/cache';
import { visitFetchPath } from '../fetch-path';
import { visitBanks } from '../timing/banks';
import { visitBlame } from '../timing/blame';
import { visitPipeline } from '../timing/miss-pipeline';
import { visitWriteBuffer } from '../timing/write-buffer';
import { visitCache } from './cache-state';
import { beginMove, beginRecord } from './visitor';

/** Leaves the state in the visitor's lists. */
export function recordPart(part: Part, iterationsLeft: i32): void {
  beginRecord(iterationsLeft);
  visit(part);
}

export function movePart(part: Part, iterations: i32): void {
  beginMove(iterations);
  visit(part);
}

function visit(part: Part): void {
  if (part === Part.prefetchers) return visitPrefetchers();
  if (part !== Part.core) return visitCache(cacheAt(part));
  visitBanks();
  visitBlame();
  visitFetchPath();
  visitWriteBuffer();
  visitPipeline();
}

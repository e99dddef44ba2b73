import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Files } from '../support/project';

export interface TracedAccess {
  /** The global that it falls in, or `targetHeap`. */
  symbol: string;
  offset: number;
  size: number;
  write: boolean;
}

/** Makes TI's dialect plain C. gcc does not instrument reads of constants, so there are none. */
const PRELUDE = `#include <stdint.h>
#include <stdlib.h>
#include <string.h>
void *targetMalloc(size_t), *targetMemcpy(void *, const void *, size_t), *targetMemset(void *, int, size_t);
#define malloc targetMalloc
#define memcpy targetMemcpy
#define memset targetMemset
#define const
#define _amem4(p) (*(unsigned *)(p))
#define _amem8(p) (*(long long *)(p))
#define _amem8_const(p) _amem8(p)
#define _mem8(p) _amem8(p)
`;

/** Compiles and runs test programs, with every access to a global, static or heap object recorded. */
export class GccTracer {
  private readonly folder = mkdtempSync(join(tmpdir(), 'stallscope-gcc-'));

  constructor() {
    writeFileSync(join(this.folder, 'prelude.h'), PRELUDE);
    this.run('gcc', ['-O1', '-c', join(import.meta.dirname, 'hooks.c'), '-o', 'hooks.o']);
  }

  trace(files: Files): TracedAccess[] {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(this.folder, name), text);
    const sources = Object.keys(files).filter((name) => name.endsWith('.c'));
    const flags = [
      '-O0',
      '-w',
      '-fwrapv',
      '-fsigned-char',
      '-fno-pie',
      '-fsanitize=thread',
      '-include',
      'prelude.h',
    ];
    this.run('gcc', [...flags, '-c', ...sources]);
    const objects = sources.map((name) => name.replace(/c$/, 'o'));
    this.run('gcc', ['-no-pie', ...objects, 'hooks.o', '-lm', '-o', 'kernel']);

    const symbols = this.symbols();
    const events = new Float64Array(new Uint8Array(this.run('./kernel', [])).buffer);
    const accesses: TracedAccess[] = [];
    for (let at = 0; at < events.length; at += 3) {
      const [address, size, write] = [events[at], events[at + 1], events[at + 2] === 1];
      const home = symbols.find(({ start, end }) => address >= start && address < end);
      if (home) accesses.push({ symbol: home.name, offset: address - home.start, size, write });
    }
    return accesses;
  }

  dispose(): void {
    rmSync(this.folder, { recursive: true });
  }

  private symbols(): { name: string; start: number; end: number }[] {
    const listing = this.run('nm', ['-S', 'kernel']).toString();
    return [...listing.matchAll(/^(\w+) (\w+) [bdr] (\w+)/gim)].map(([, start, size, name]) => ({
      name,
      start: parseInt(start, 16),
      end: parseInt(start, 16) + parseInt(size, 16),
    }));
  }

  private run(command: string, parameters: string[]): Buffer {
    return execFileSync(command, parameters, { cwd: this.folder, maxBuffer: 2 ** 28 });
  }
}

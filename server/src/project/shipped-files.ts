import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A bundle has its wasm files beside it; the sources find them where they were installed. */
export function readShippedFile(specifier: string): Uint8Array<ArrayBuffer> {
  const here = fileURLToPath(import.meta.url);
  const runsFromSources = here.endsWith('.ts');
  if (runsFromSources) return readFileSync(createRequire(here).resolve(specifier));
  return readFileSync(join(dirname(here), specifier.slice(specifier.lastIndexOf('/') + 1)));
}

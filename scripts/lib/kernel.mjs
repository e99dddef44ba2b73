// Compiles the simulator's kernel from AssemblyScript into a module that TypeScript can import.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { root } from './run.mjs';

const SOURCE_FOLDERS = ['simcore/src/cache/kernel', 'simcore/src/cache/codes'];
const ENTRY = 'simcore/src/cache/kernel/index.ts';
const OUTPUT = join(root, 'simcore/build/kernel-bytes.ts');

const COMPILER_OPTIONS = [
  ...['--runtime', 'stub', '--noAssert', '--use', 'abort=', '--debug'],
  // The host's views of a shared memory stay valid when it grows.
  ...['--importMemory', '--sharedMemory', '--enable', 'threads,simd', '--zeroFilledMemory'],
  ...['--initialMemory', '16', '--maximumMemory', '32768'],
  // What lies below is the blank page of the line tables.
  ...['--memoryBase', '16384'],
];

const FEATURES = [
  ...['Atomics', 'BulkMemory', 'BulkMemoryOpt', 'MutableGlobals'],
  ...['NontrappingFPToInt', 'SignExt', 'SIMD128'],
];

/** V8 inlines no WebAssembly. Functions of up to this many nodes are inlined here, as are tagged ones. */
const ALWAYS_INLINED = 30;
/** TypeScript has no decorators on functions, so the sources put this one in a comment. */
const INLINE_TAG = /@inline(\s*\*\/)/g;

export async function buildKernel() {
  const heading = `// Generated from ${ENTRY}. Sources: ${digestOfSources()}\n`;
  if (existsSync(OUTPUT) && readFileSync(OUTPUT, 'utf8').startsWith(heading)) return;
  const base64 = Buffer.from(await optimised(await compiled())).toString('base64');
  mkdirSync(dirname(OUTPUT), { recursive: true });
  writeFileSync(OUTPUT, `${heading}export const KERNEL_BASE64: string = '${base64}';\n`);
}

function digestOfSources() {
  const sources = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .sort()
      .map((name) => join(root, folder, name)),
  );
  const hash = createHash('sha256');
  for (const file of [
    ...sources,
    fileURLToPath(import.meta.url),
    join(root, 'package-lock.json'),
  ]) {
    hash.update(readFileSync(file));
  }
  return hash.digest('hex');
}

async function compiled() {
  const { main } = await import('assemblyscript/asc');
  let bytes;
  const { error, stderr } = await main(
    [ENTRY, '--baseDir', root, '--outFile', 'kernel.wasm', ...COMPILER_OPTIONS],
    { readFile, writeFile: (_name, contents) => void (bytes = contents) },
  );
  if (error) throw new Error(`The kernel does not compile:\n${stderr.toString()}`);
  return bytes;
}

function readFile(name, folder) {
  const path = join(folder, name);
  return existsSync(path) ? readFileSync(path, 'utf8').replace(INLINE_TAG, '$1 @inline') : null;
}

async function optimised(bytes) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.readBinary(bytes);
  module.setFeatures(FEATURES.reduce((all, name) => all | binaryen.Features[name], 0));
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  // Names stay, so that a profile or a stack trace can be read.
  binaryen.setDebugInfo(true);
  binaryen.setZeroFilledMemory(true);
  binaryen.setAlwaysInlineMaxSize(ALWAYS_INLINED);
  binaryen.setOneCallerInlineMaxSize(ALWAYS_INLINED);
  module.optimize();
  return module.emitBinary();
}

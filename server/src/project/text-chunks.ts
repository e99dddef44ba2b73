import fs from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { decode } from './encoding';
import { InputError, systemReason } from './errors';

const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);

/** Enough of a stream's start to tell its compression and its encoding. */
const HEAD_BYTES = 4096;

/** Reads a file of any size in constant memory, unpacking gzip. `-` is standard input. */
export async function* readTextChunks(path: string): AsyncIterable<string> {
  try {
    let stream = await withHead(path === '-' ? process.stdin : fs.createReadStream(path));
    if (stream.head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC)) {
      // A failure surfaces where the unpacked stream is read.
      stream = await withHead(pipeline(Readable.from(stream.all), createGunzip(), () => undefined));
    }
    const decoder = iconv.getDecoder(decode(stream.head).encoding);
    for await (const chunk of stream.all) yield decoder.write(chunk);
    yield decoder.end() ?? '';
  } catch (error) {
    const damaged =
      error instanceof Error && 'code' in error && String(error.code).startsWith('Z_');
    const reason = damaged ? `damaged gzip data (${error.message})` : systemReason(error);
    throw new InputError(`cannot read ${path}: ${reason}`);
  }
}

async function withHead(
  source: AsyncIterable<Buffer>,
): Promise<{ head: Buffer; all: AsyncIterable<Buffer> }> {
  const iterator = source[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncIterable<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}

import { layoutAt, layoutOf } from './layouts';

/** Picks the objects that a packed tree refers to, and does not copy: they keep their identity. */
export type IsShared = (part: object, key: string) => boolean;

/** The low bits of each number in a packed tree say what its other bits count. */
const enum Tag {
  integer,
  shared,
  record,
  list,
  repeated,
  map,
  set,
  word,
  count,
}

const MAX_INTEGER = 2 ** 27;
const MORE = 128;

/** The strings under these keys are this program's own, so one small table serves all trees. */
const WORD_KEYS = new Set(['kind', 'op', 'operator', 'type', 'from', 'course']);
const words: unknown[] = [undefined, false, true];
const wordNumbers = new Map(words.map((word, number) => [word, number]));

/** A tree of plain data in about a twentieth of its memory. Each unpacking makes a new copy. */
export class Packed<Value> {
  /** One byte a character, since a string costs far less to hold than a buffer. */
  private readonly bytes: string;
  private readonly shared: unknown[];

  constructor(value: Value, isShared: IsShared) {
    const writer = new Writer(isShared);
    writer.write(value, '');
    this.bytes = Buffer.from(writer.bytes).toString('latin1');
    this.shared = [...writer.shared.keys()];
  }

  unpack(): Value {
    return new Reader(this.bytes, this.shared).read() as Value;
  }
}

class Writer {
  readonly bytes: number[] = [];
  readonly shared = new Map<unknown, number>();
  /** In the order in which they are completed. A part that occurs twice is one part when unpacked. */
  private readonly written = new Map<object, number>();

  constructor(private readonly isShared: IsShared) {}

  write(value: unknown, key: string): void {
    if (typeof value === 'number' && Object.is(value, value & (MAX_INTEGER - 1)))
      return this.put(Tag.integer, value);
    if (typeof value === 'string' && WORD_KEYS.has(key) && !wordNumbers.has(value))
      wordNumbers.set(value, words.push(value) - 1);
    const word = typeof value === 'object' ? undefined : wordNumbers.get(value);
    if (word !== undefined) return this.put(Tag.word, word);
    if (typeof value !== 'object' || value === null) return this.share(value);
    const earlier = this.written.get(value);
    if (earlier !== undefined) return this.put(Tag.repeated, earlier);
    if (ArrayBuffer.isView(value) || this.isShared(value, key)) return this.share(value);
    this.writeParts(value, key);
    this.written.set(value, this.written.size);
  }

  /** The members of a collection count as being under its key. */
  private writeParts(value: object, key: string): void {
    if (Array.isArray(value)) return this.writeAll(Tag.list, value, key);
    if (value instanceof Set) return this.writeAll(Tag.set, [...value], key);
    if (value instanceof Map) return this.writeAll(Tag.map, [...value], key);
    const { number, keys } = layoutOf(value);
    this.put(Tag.record, number);
    for (const name of keys) this.write((value as Record<string, unknown>)[name], name);
  }

  private writeAll(tag: Tag, members: unknown[], key: string): void {
    this.put(tag, members.length);
    for (const member of members) this.write(member, key);
  }

  private share(value: unknown): void {
    // As a key of a map, -0 would become 0.
    const key = Object.is(value, -0) ? NEGATIVE_ZERO : value;
    const index = this.shared.get(key) ?? this.shared.size;
    this.shared.set(key, index);
    this.put(Tag.shared, index);
  }

  private put(tag: Tag, count: number): void {
    let rest = count * Tag.count + tag;
    for (; rest >= MORE; rest >>>= 7) this.bytes.push((rest % MORE) + MORE);
    this.bytes.push(rest);
  }
}

const NEGATIVE_ZERO = Symbol('-0');

class Reader {
  private at = 0;
  private readonly made: unknown[] = [];

  constructor(
    private readonly bytes: string,
    private readonly shared: unknown[],
  ) {}

  read(): unknown {
    const number = this.take();
    const [tag, count]: [Tag, number] = [number % Tag.count, number >>> 3];
    if (tag === Tag.integer) return count;
    if (tag === Tag.word) return words[count];
    if (tag === Tag.shared) return this.shared[count] === NEGATIVE_ZERO ? -0 : this.shared[count];
    if (tag === Tag.repeated) return this.made[count];
    const value = tag === Tag.record ? layoutAt(count).make(this) : this.collection(tag, count);
    this.made.push(value);
    return value;
  }

  private collection(tag: Tag, length: number): unknown {
    const members = new Array<unknown>(length);
    for (let index = 0; index < length; index++) members[index] = this.read();
    if (tag === Tag.list) return members;
    return tag === Tag.set ? new Set(members) : new Map(members as [unknown, unknown][]);
  }

  private take(): number {
    let number = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes.charCodeAt(this.at++);
      number |= (byte % MORE) << shift;
      if (byte < MORE) return number;
    }
  }
}

import { Packed, type IsShared } from './packed';

/** A value as it is, or packed. Then each reading may give a new copy. */
export interface Stored<Value> {
  readonly value: Value;
}

/** Enough for the passes over one function, and over a kernel's callees, to unpack each once. */
const WARM_VALUES = 64;

const warm: (Cold<unknown> | undefined)[] = [];
let nextWarm = 0;

/** Packed, and for a short while after it is read also as it is. */
export class Cold<Value> implements Stored<Value> {
  private readonly packed: Packed<Value>;
  private copy: Value | undefined = undefined;

  constructor(value: Value, isShared: IsShared) {
    this.packed = new Packed(value, isShared);
    this.keepWarm(value);
  }

  get value(): Value {
    return this.copy ?? this.keepWarm(this.packed.unpack());
  }

  private keepWarm(value: Value): Value {
    const oldest = warm[nextWarm];
    if (oldest) oldest.copy = undefined;
    warm[nextWarm] = this;
    nextWarm = (nextWarm + 1) % WARM_VALUES;
    return (this.copy = value);
  }
}

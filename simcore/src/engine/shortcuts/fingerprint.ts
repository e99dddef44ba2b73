const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

/** A 64-bit hash of a sequence of numbers, which may be far too long to keep. */
export class Fingerprint {
  private first = 1;
  private second = 1;

  add(value: number): this {
    // The sum makes -0 into 0.
    number[0] = value + 0;
    this.mix(halves[0]);
    this.mix(halves[1]);
    return this;
  }

  toString(): string {
    return `${this.first} ${this.second}`;
  }

  /** Each half goes into the other, so that they do not collide apart. */
  private mix(word: number): void {
    const first = Math.imul(this.first ^ word, 0x85ebca6b);
    const second = Math.imul(this.second + first, 0xc2b2ae35);
    this.first = ((first ^ (first >>> 15)) + (second >>> 7)) | 0;
    this.second = second ^ (second >>> 13);
  }
}

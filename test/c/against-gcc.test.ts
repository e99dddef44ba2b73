import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { CType } from '../../server/src/c/model';
import { loadParsers } from '../../server/src/c/parsers';
import { translate } from './support';

/** With these, i386 has the C6000 EABI's sizes, alignments and bit-field rules for named members. */
const FLAGS = [
  '-m32',
  '-malign-double',
  '-fsigned-char',
  '-fwrapv',
  '-w',
  '-Wno-packed-bitfield-compat',
  '-S',
  '-o',
  '-',
  '-xc',
  '-',
];
const hasGcc = spawnSync('gcc', FLAGS, { input: '' }).status === 0;

beforeAll(() => loadParsers(['c']));

/** gcc's complaints about the claims, each of which is a constant expression. */
function refutations(declarations: string, claims: string[]): string {
  const assertions = claims.map((claim) => `_Static_assert(${claim}, "");`);
  const input = [declarations, ...assertions].join('\n');
  return spawnSync('gcc', FLAGS, { input, encoding: 'utf8' }).stderr.slice(0, 2000);
}

const INTEGERS = [
  'char',
  'unsigned char',
  'short',
  'unsigned short',
  'int',
  'unsigned',
  'long long',
];

const { record } = fc.letrec<{ record: string; member: string }>((tie) => ({
  member: fc.oneof(
    { maxDepth: 2 },
    fc.constantFrom(...INTEGERS, 'float', 'double', 'long', 'void *').map((type) => `${type} @;`),
    fc
      .tuple(fc.constantFrom(...INTEGERS), fc.integer({ min: 1, max: 5 }))
      .map(([type, n]) => `${type} @[${n}];`),
    fc
      .tuple(fc.constantFrom(...INTEGERS), fc.integer({ min: 1, max: 8 }))
      .map(([type, n]) => `${type} @ : ${n};`),
    fc.integer({ min: 9, max: 32 }).map((width) => `unsigned @ : ${width};`),
    fc.constant('short @ __attribute__((aligned(16)));'),
    tie('record').map((inner) => `${inner} @;`),
  ),
  record: fc
    .tuple(
      fc.constantFrom('struct', 'struct', 'union', 'struct __attribute__((packed))'),
      fc.array(tie('member'), { minLength: 1, maxLength: 6 }),
    )
    .map(([keyword, members]) => `${keyword} { ${members.join(' ')} }`),
}));

function layoutClaims(name: string, type: CType): string[] {
  const fields = type.kind === 'record' ? type.fields.filter(({ bitField }) => !bitField) : [];
  return [
    `sizeof ${name} == ${type.size} && __alignof__(__typeof__(${name})) == ${type.align}`,
    ...fields.map(
      (field) => `__builtin_offsetof(__typeof__(${name}), ${field.name}) == ${field.offset}`,
    ),
  ];
}

const { expression } = fc.letrec<{ expression: string }>((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(
      ...`0 1 7 017 255 0x8000 2147483647 0x80000000 4294967296 3u 5LL 9ull '\\xff' 'a' sizeof(short)`.split(
        ' ',
      ),
    ),
    fc
      .tuple(
        fc.constantFrom('-', '~', '!', ...INTEGERS.map((type) => `(${type})`)),
        tie('expression'),
      )
      .map((parts) => parts.join(' ')),
    fc
      .tuple(
        tie('expression'),
        fc.constantFrom(...'+ - * & | ^ < >= == && ||'.split(' ')),
        tie('expression'),
      )
      .map((parts) => parts.join(' ')),
    fc
      .tuple(tie('expression'), fc.constantFrom('/ 3', '% -5', '/ 7u', '>> 3', '<< 9'))
      .map(([left, rest]) => `((${left}) ${rest})`),
    fc
      .tuple(tie('expression'), tie('expression'), tie('expression'))
      .map(([test, yes, no]) => `(${test} ? ${yes} : ${no})`),
  ),
}));

describe.skipIf(!hasGcc)('against gcc for i386 (skipped where there is none)', () => {
  it('lays out random structs and unions alike', () => {
    let members = 0;
    const source = fc
      .sample(record, { seed: 6748, numRuns: 400 })
      .map((type, index) => `${type.replaceAll('@', () => `m${members++}`)} r${index};`)
      .map((text, index) =>
        index % 5 === 0
          ? `#pragma pack(push, ${1 << (index % 3)})\n${text}\n#pragma pack(pop)`
          : text,
      )
      .join('\n');
    const { objects } = translate(source);
    expect(objects).toHaveLength(400);
    expect(
      refutations(
        source,
        objects.flatMap(({ name, type }) => layoutClaims(name, type)),
      ),
    ).toBe('');
  });

  it('folds random constant expressions to the same value and size', () => {
    const expressions = fc.sample(expression, { seed: 6678, numRuns: 600 });
    const source = expressions.map(
      (text, index) => `long long v${index} = ${text}, s${index} = sizeof(${text});`,
    );
    const values = translate(source.join('\n')).objects.map(({ initializer }) => {
      const [part] = initializer!;
      return part.kind === 'value' && part.value.kind === 'constant'
        ? part.value.value
        : 'not folded';
    });
    const claims = expressions.map(
      (text, index) =>
        `(long long)(${text}) == ${values[2 * index]}LL && sizeof(${text}) == ${values[2 * index + 1]}`,
    );
    expect(refutations('', claims)).toBe('');
  });
});

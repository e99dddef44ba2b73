import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { loadParsers } from '../../server/src/c/parsers';
import { visitExpressions, visitStatements } from '../../server/src/c/walk';
import { translate } from './support';

beforeAll(() => loadParsers(['c', 'cpp']));

const RUNS = Number(process.env.FUZZ_CASES ?? 300);

const C_SAMPLE = `#pragma DATA_ALIGN(x, 8)
typedef struct S { int n : 3; union { float f; char c[4]; }; struct S *next; } S;
enum E { A, B = 4 } e; static const short h[][2] = { { 1, -2 }, [2] = { 3 } }; S x = { .f = 1.5f };
int old(a, b) char *b; { return a ? b[a] : sizeof(S); }
interrupt void run(int n, float m[n][n], int (*call)(S *)) {
  // stallscope-assume n = 4
  for (int i = 0; i < n; i++) { m[i][0] += (float)h[i % 3][1] * -x.next->f; asm(" nop"); }
  do switch (n--) { case A: goto out; default: _amem4(&x) = call(&(S){ 1 }); } while (n && "s"[0]);
out: ;
}`;

const CPP_SAMPLE = `namespace n { template <class T, int N = 2> struct B { T v[N]; T at(int i) { return v[i]; } }; }
using namespace n; class C : public B<int> { public: C(int k) : m(k) {} ~C(); int m; };
template <typename T> T sum(const T *p, int &k) { auto s = T(0); while (k--) s += *p++; return s; }
template float sum<float>(const float *, int &);
extern "C" void f() { C *c = new C(1); int k{2}; sum(static_cast<int *>(c->v), k); delete c; }`;

/** Translation returns, and all that it points at lies in the text. */
function expectSound(file: string, text: string): void {
  const unit = translate({ [file]: text });
  const spans = [...unit.skippedLoops, ...unit.problems, ...unit.objects].map(({ span }) => span);
  for (const { body } of unit.functions) {
    if (!body) continue;
    visitStatements(body, ({ span }) => spans.push(span));
    visitExpressions(body, ({ span }) => spans.push(span));
  }
  expect(
    spans.filter(({ start, end }) => !(start >= 0 && start <= end && end <= text.length)),
  ).toEqual([]);
  expect(unit.objects.filter(({ type }) => !(type.size >= 0))).toEqual([]);
}

describe.each([
  ['main.c', C_SAMPLE],
  ['main.cpp', CPP_SAMPLE],
])('%s', (file, sample) => {
  it('is read whole as it stands', () => {
    const { problems, skippedLoops } = translate({ [file]: sample });
    expect([...problems, ...skippedLoops]).toEqual([]);
  });

  it('survives being typed', () => {
    for (let length = 0; length < sample.length; length++)
      expectSound(file, sample.slice(0, length));
  });

  it('survives random edits', () => {
    const pieces = sample.match(/\w+\s*|\S\s*/g)!;
    const edit = fc.tuple(
      fc.nat(pieces.length),
      fc.nat(3),
      fc.array(fc.constantFrom(...pieces), { maxLength: 2 }),
    );
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 5 }), (edits) => {
      const edited = [...pieces];
      for (const [at, removed, added] of edits) edited.splice(at, removed, ...added);
      expectSound(file, edited.join(''));
    });
    fc.assert(property, { seed: 6713, numRuns: RUNS });
  });
});

describe('half-typed code', () => {
  it('costs only the statement that is broken', () => {
    const unit = translate('int a; void f() { a = ; g(a, ; a = 1 while (a) a = 2; }');
    expect(unit.body('f')).toEqual(['opaque', 'opaque', 'a = 1', 'while (;a;) a = 2']);
  });

  it('ends on a record that contains itself', () => {
    expectSound('main.c', 'struct A { struct A a; int n; } x = { 1, 2 };');
    expectSound('main.cpp', 'struct C : C { int m; } c; int f() { return c.absent; }');
  });

  it('lists the loops that it hides', () => {
    const unit = translate('void f(int i) { for (i = 0; i < ; i++) { do {} while (i); } }');
    expect(unit.skippedLoops.map(({ span, reason }) => [unit.textAt(span), reason])).toEqual([
      ['for (i = 0; i < ; i++)', 'not valid C'],
      ['do', 'not valid C'],
    ]);
  });

  it.each([
    ['a missing brace', 'void e(int a) { if (a) { a = 1; }\n'],
    ['an extra brace', 'void e(void) { } }\n'],
    ['a missing semicolon', 'int table[4] = { 1, 2 }\n'],
    ['an unfinished declaration', 'float x[8], \n'],
  ])('keeps the function after %s', (_, before) => {
    expect(translate(`${before}int f(void) { return 1; }`).body('f')).toEqual(['return 1']);
  });
});

describe('limits', () => {
  it.each([
    ['brackets nest more than 256 deep', `a = ${'('.repeat(50_000)}1${')'.repeat(50_000)};`],
    ['an expression nests more than 500 deep', `a = a${' + a'.repeat(2_000)};`],
    ['more than 20000 tokens in one expression or declaration', `a = ${'- '.repeat(50_000)}a;`],
    ['statements nest more than 500 deep', `${'if (a) '.repeat(2_000)}a = 1;`],
  ])('%s', (reason, statement) => {
    const unit = translate(`int a; void f(void) { ${statement} } int g(void) { return 1; }`);
    const reasons: string[] = [];
    visitStatements(unit.function('f').body!, (each) => {
      if (each.kind === 'opaque') reasons.push(each.reason);
    });
    expect(reasons).toEqual([reason]);
    expect(unit.body('g')).toEqual(['return 1']);
  });
});

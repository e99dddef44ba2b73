import { beforeAll, describe, expect, it } from 'vitest';
import { translate } from '../../../../test/c/support';
import { loadParsers } from '../parsers';
import { visitExpressions } from '../walk';

beforeAll(() => loadParsers(['c']));

const DECLARATIONS = `typedef short T; enum { N = 8 }; struct S { int m; unsigned bits : 3; };
  int a, b, *p, v[4], grid[2][3], g(int); unsigned u; char c; float x; struct S s, *ps; void *raw;`;

function read(statement: string): string {
  return translate(`${DECLARATIONS} void f(void) { ${statement}; }`).body('f').join('; ');
}

describe('names that may be types', () => {
  it.each([
    ['(N) - 1', '7'],
    ['a * (N) - 1', '((a * 8) - 1)'],
    ['(a) * (b) + 1', '((a * b) + 1)'],
    ['(a) & b', '(a & b)'],
    ['(v[1]) - b * 2', '(*(&v + 1) - (b * 2))'],
    ['(g(a)) * b', '(g(a) * b)'],
    ['(g)(a)', 'g(a)'],
    ['(T)(a) + 1', '((int32_t)(int16_t)a + 1)'],
    ['(T) - a * b', '((int32_t)(int16_t)-a * b)'],
    ['(T)&a', '(int16_t)&a'],
    ['(T)*p', '(int16_t)*p'],
    ['a * b', '(a * b)'],
    ['T * b', 'int16_t* b'],
    ['int T = 2; (T) - 1', 'int32_t T{0:2}; (T - 1)'],
    ['{ typedef char a; (a) - 1; } (a) - 1', '{-1}; (a - 1)'],
    ['sizeof(T) * 2', '4'],
    ['sizeof(T) - 1', '1'],
    ['sizeof(v) / sizeof v[0]', '4'],
    ['sizeof (grid)[0]', '12'],
  ])('%s', (source, expected) => expect(read(source)).toBe(expected));
});

describe('operators', () => {
  it.each([
    ['a = -b++', 'a = -post[b = (_ + 1)]'],
    ['*p++ = 1', '*post[p = (_ + 1)] = 1'],
    ['c += 2', 'pre[c = (int8_t)((int32_t)_ + 2)]'],
    ['a < u', '((uint32_t)a < u)'],
    ['u >> c', '(u >> (int32_t)c)'],
    ['x * 2.0', '((double)x * 2)'],
    ['s.bits - 1', '((int32_t)(s).bits - 1)'],
    ['grid[a][b]', '*(&*(&grid + a) + b)'],
    ['int far; a = far * b', 'int32_t far; a = (far * b)'],
    ['2[v]', '*(&v + 2)'],
    ['&v[a] - p', 'distance((&v + a), p)'],
    ['ps->m', '(*ps).m'],
    ['raw + 1', '((int8_t*)raw + 1)'],
    ['a ? p : 0', '(a ? p : (int32_t*)0)'],
    ['p = (int[]){ 1, a }', 'p = &{0:1 4:a}'],
    ['a = ({ int t = b; t + 1; })', 'int32_t t{0:b}; a = (t + 1)'],
    ['(unsigned)&((struct S *)0)->m + 4', '4'],
  ])('%s', (source, expected) => expect(read(source)).toBe(expected));
});

describe('with missing headers', () => {
  it.each([
    ['Handle h = open(MODE)', 'Handle h{0:(Handle)open(?MODE)}'],
    ['Config *q = raw; a = q->count', 'Config* q{0:(Config*)raw}; a = (int32_t)(*q, ?count)'],
    ['Pair *q; q[a].inner.re = b', 'Pair* q; (b, *(q + a) = ?member)'],
    ['raw = (Real (*)[4])p', 'raw = (void*)(Real[4]*)p'],
    ['a = (LIMIT) - 1', 'a = (?LIMIT - 1)'],
    ['a = (MASK) & b', 'a = (?MASK & b)'],
    ['u = (Address)&a', 'u = (uint32_t)(Address)&a'],
    ['REGISTER = a', '(?REGISTER, a)'],
    ['SET_FIELD(RCR, 32BIT, int)', 'SET_FIELD(?RCR, ?32BIT, ?int)'],
    ['Uint16 n; Int32 *r; uint8_t k', 'uint16_t n; int32_t* r; uint8_t k'],
    ['int String = 1; String++', 'int32_t String{0:1}; post[String = (_ + 1)]'],
    ['undeclared(x, c)', 'undeclared((double)x, (int32_t)c)'],
    ['FOR_EACH(a) { b = 1; }', 'FOR_EACH(a); {b = 1}'],
  ])('%s', (source, expected) => expect(read(source)).toBe(expected));
});

describe('intrinsics', () => {
  it.each([
    ['_amem4(p) = _pack2(a, b)', '*(uint32_t*)p = _pack2((uint32_t)a, (uint32_t)b)'],
    ['u = _hill(_amem8_const(&v[a]))', 'u = _hill(*(int64_t*)(&v + a))'],
    ['x = _lof2(_amem8_f2(p))', 'x = _lof2(*(double*)p)'],
    ['_nassert(a > 0)', '_nassert((a > 0))'],
  ])('%s', (source, expected) => expect(read(source)).toBe(expected));

  it('gives each memory intrinsic its width and marks those that are not aligned', () => {
    const unit = translate(
      'void f(char *p) { _amem2(p); _mem4(p); _amemd8(p); _mem8_f2_const(p); }',
    );
    const seen: [number, boolean | undefined][] = [];
    visitExpressions(unit.function('f').body!, (each) => {
      if (each.kind === 'deref') seen.push([each.type.size, each.unaligned]);
    });
    expect(seen).toEqual([
      [2, false],
      [4, true],
      [8, false],
      [8, true],
    ]);
  });
});

it("points spans at the user's text, through macros", () => {
  const unit = translate(
    '#define AT(i) v[i]\nint v[4];\nint f(int k) { return v[k + 1] + AT(k); }',
  );
  const texts: string[] = [];
  visitExpressions(unit.function('f').body!, (each) => {
    if (each.kind === 'deref') texts.push(unit.textAt(each.span));
  });
  expect(texts).toEqual(['v[k + 1]', 'AT(k)']);
});

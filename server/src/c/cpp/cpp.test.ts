import { beforeAll, describe, expect, it } from 'vitest';
import { type Translated, translate } from '../../../../test/c/support';
import { linkUnits } from '../link';
import { loadParsers } from '../parsers';

beforeAll(() => loadParsers(['cpp']));

function cpp(source: string, file = 'main.cpp'): Translated {
  const unit = translate({ [file]: source });
  expect(unit.problems).toEqual([]);
  return unit;
}

it.each(['short (*rows)[48]', 'short (&row)[9]', 'int (*visit)(int)'])(
  'reads a function with the parameter %s',
  (parameter) => {
    expect(cpp(`int a; void f(${parameter}) { a = 1; }`).body('f')).toEqual(['a = 1']);
  },
);

describe('statements', () => {
  it.each([
    ['bool k = a', 'bool k{0:(bool)a}'],
    ['int &r = a; r = 1', 'int32_t& r{0:(int32_t&)&a}; *r = 1'],
    ['auto q = p + 1; auto &e = *q', 'int32_t* q{0:(p + 1)}; int32_t& e{0:(int32_t&)q}'],
    ['a = static_cast<short>(a) + int(2.5)', 'a = ((int32_t)(int16_t)a + 2)'],
    ['reinterpret_cast<char *>(p)[1]', '*((int8_t*)p + 1)'],
    ['p = new int[a]; delete[] p', 'p = (int32_t*)malloc(((uint32_t)a * 4)); free((void*)p)'],
    ['constexpr int n = 4; const int m = n * 2; char t[m]', 'int8_t[8] t'],
    ['int k(3), z{}, v[]{ 1, 2 }', 'int32_t k{0:3}; int32_t z{0:0}; int32_t[2] v{0:1 4:2}'],
    ['using Half = short; Half h', 'int16_t h'],
    ['g(a < 1, a > 2)', 'g((a < 1), (a > 2))'],
    ['void (*call)(int) = nullptr', 'void(int32_t)* call{0:(void(int32_t)*)0}'],
    ['enum class E : char { A, B }; E e = E::B', 'int8_t e{0:1}'],
    ['std::size_t n = ::a', 'uint32_t n{0:(uint32_t)a}'],
  ])('%s', (source, expected) => {
    expect(cpp(`int a, *p; void f() { ${source}; }`).body('f').join('; ')).toBe(expected);
  });
});

it('walks an array for a range-based for', () => {
  expect(cpp('short v[4]; void f() { for (auto &x : v) x = 0; }').body('f')).toEqual([
    'for ({int16_t* __next{0:&v}; int16_t* __end{0:(__next + 4)}};(__next != __end);' +
      'pre[__next = (_ + 1)]) {int16_t& x{0:(int16_t&)__next}; *x = 0}',
  ]);
});

it('resolves namespaces, overloads and default arguments', () => {
  const unit = cpp(`
    namespace dsp { int n; namespace inner { void g(float); void g(int *p, int k = n); } }
    using namespace dsp;
    extern "C" { void plain(int &); }
    extern "C" void f() { inner::g(1); dsp::inner::g(&n); plain(n); }`);
  expect(unit.body('f')).toEqual([
    'dsp::inner::g(1)',
    'dsp::inner::g(&dsp::n, dsp::n)',
    'plain((int32_t&)&dsp::n)',
  ]);
  expect(unit.function('f').references).toEqual(
    expect.arrayContaining(['dsp::inner::g(float)', 'dsp::inner::g(int32_t*, int32_t)', 'plain']),
  );
});

it('reads methods and constructors as functions of `this`', () => {
  const unit = cpp(`
    struct Base { short id; };
    class Fir : public Base {
     public:
      Fir(int n) : taps(n) {}
      ~Fir();
      int run(int k) const;
      int twice() { return run(id); }
     private:
      static const int MAX = 4;
      int taps, h[MAX];
    };
    Fir::~Fir() {}
    int Fir::run(int k) const { return h[k] + this->taps; }
    void f() { Fir fir(2); fir.twice(); }`);
  expect(unit.body('f')).toEqual(['Fir fir', 'Fir::constructor(&fir, 2)', 'Fir::twice(&fir)']);
  expect(unit.body('Fir::constructor')).toEqual(['(*this).taps = n']);
  expect(unit.body('Fir::run')).toEqual(['return (*(&(*this).h + k) + (*this).taps)']);
  expect(unit.body('Fir::twice')).toEqual(['return Fir::run(this, (int32_t)((*this).).id)']);
  expect(unit.function('f').locals[0].type.size).toBe(4 + 4 + 16);
});

it('calls overloaded operators', () => {
  const unit = cpp(`
    struct V { int e[2]; int &operator[](int i) { return e[i]; } void operator+=(V v); };
    void V::operator+=(V v) {}
    V operator*(int k, const V &v);
    void f(V a, V b) { a[1] = 0; a += 2 * b; a = b; }`);
  expect(unit.body('f')).toEqual([
    '*V::operator[](&a, 1) = 0',
    'V::operator+=(&a, operator*(2, (V&)&b))',
    'a = b',
  ]);
  expect(unit.function('V::operator+=').body).toBeDefined();
});

describe('templates', () => {
  it('instantiates functions over types and constants', () => {
    const unit = cpp(`
      template <typename T, int N = 2> int bytes(const T *p) { return N * sizeof(T); }
      template <> int bytes<char, 2>(const char *p) { return -1; }
      void f(short *s, char *c) { bytes(s); bytes<float, 8>(0); bytes(c); }`);
    expect(unit.body('bytes<int16_t, 2>')).toEqual(['return 4']);
    expect(unit.body('bytes<float, 8>')).toEqual(['return 32']);
    expect(unit.body('bytes<int8_t, 2>')).toEqual(['return -1']);
  });

  it('links a call to an explicit instantiation in another file', () => {
    const prototype = 'template <typename T> void run(void *p);';
    const caller = cpp(`${prototype} void (*pick())(void *) { return run<float>; }`, 'a.cpp');
    const kernel = cpp(
      `${prototype} template <typename T> void run(void *p) { *(T *)p = 0; }
      template void run<float>(void *p);`,
      'b.cpp',
    );
    const [id] = caller.function('pick').references;
    expect(linkUnits([caller, kernel]).functions.get(id)?.body).toBeDefined();
    expect(kernel.body('run<float>')).toEqual(['*(float*)p = 0']);
  });

  it('evaluates traits and class templates', () => {
    const unit = cpp(`#include <type_traits>
      #define WIDE(T) typename std::conditional<std::is_signed<T>::value, int, unsigned>::type
      template <int N> struct Pow { static const int value = 2 * Pow<N - 1>::value; };
      template <> struct Pow<0> { static const int value = 1; };
      template <class T, int N> struct Buffer { T data[N]; T at(int i) { return data[i]; } };
      Buffer<short, Pow<3>::value> buffer;
      void f() { WIDE(uint8_t) k = buffer.at(1); }`);
    expect(unit.object('buffer').type.size).toBe(16);
    expect(unit.body('f')).toEqual(['uint32_t k{0:(uint32_t)Buffer<int16_t, 8>::at(&buffer, 1)}']);
  });

  it('ends a template that recurses without end', () => {
    const unit = translate({
      'main.cpp': `template <int N> void g() { g<N + 1>(); } void f() { g<0>(); }
        template <int N> struct S { static const int v = S<N + 1>::v; }; int x = S<0>::v;`,
    });
    expect(unit.body('f')).toEqual(['g<0>()']);
    expect(unit.functions.length).toBeLessThan(2100);
  });
});

it('lists the loops of what is not analysed, with the reason', () => {
  const unit = translate({
    'main.cpp': `struct C { operator int() { while (1) {} } };
      template <class T> void unused() { do {} while (1); }
      void f(C c) { for (int x : c) {} }`,
  });
  expect(unit.skippedLoops.map(({ span, reason }) => [unit.textAt(span), reason]).sort()).toEqual([
    ['do', 'the template is not instantiated in this file'],
    ['for (int x : c)', 'a range-based for is analysed only over an array'],
    ['while (1)', 'conversion and allocation operators are not analysed'],
  ]);
});

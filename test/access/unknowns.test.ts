import { describe, expect, it } from 'vitest';
import { loopIn, reportOn } from './estimate';

const DATA = 'short x[1000], y[1000]; int total; int input(void);';

function inMain(body: string, declarations = ''): string {
  return `${DATA} ${declarations}\nint main(void) { int i, j, s = 0;\n${body}\ntotal = s; return 0; }`;
}

describe('an unknown trip count', () => {
  const summed = 'for (i = 0; i < n; i++) s += x[i]; // HERE';

  it.each([
    ["the array's extent", `int n = input();\n${summed}`, 1000],
    [
      'what is left of the array',
      'int n = input();\nfor (i = 0; i < n; i++) s += x[600 + 2 * i]; // HERE',
      200,
    ],
    ["MUST_ITERATE's maximum", `int n = input();\n#pragma MUST_ITERATE(8, 64)\n${summed}`, 64],
    ["MUST_ITERATE's multiple", `int n = input();\n#pragma MUST_ITERATE(16, , 16)\n${summed}`, 992],
    ['a comment', `int n = input();\n// stallscope-assume n = 512\n${summed}`, 512],
    [
      'the extent, counting down',
      'int n = input(); short *p = x;\nwhile (n--) s += *p++; // HERE',
      1000,
    ],
    [
      'the extent, under a negated bound',
      'int n = input();\nfor (unsigned k = 0; k < -n; k++) s += x[k]; // HERE',
      1000,
    ],
    [
      'the extent, under a scaled bound',
      'int n = input();\nfor (i = 0; i < 4 * n; i++) s += x[i]; // HERE',
      1000,
    ],
    // The test that ends the search reads once more.
    ['the extent, in a search', 'i = 0;\nwhile (x[i] != 7) i++; // HERE', 1001],
  ])('is taken from %s', async (_, body, reads) => {
    const loop = await loopIn(inMain(body));
    expect(loop.l1d.reads).toBe(reads);
    expect(loop.confidence).toBe('assumed');
    expect(loop.assumptions).toHaveLength(1);
  });

  it('is the length of a row, and of a column', async () => {
    const body =
      'int w = input(), h = input();\nfor (j = 0; j < h; j++) // HERE\nfor (i = 0; i < w; i++) s += m[j][i];';
    expect((await loopIn(inMain(body, 'short m[30][40];'))).l1d.reads).toBe(30 * 40);
  });

  it('holds for later loops with the same bound, which then say so', async () => {
    const body = `int n = input();\nfor (i = 0; i < n; i++) s += small[i];\n${summed}`;
    expect(await loopIn(inMain(body, 'short small[50];'))).toMatchObject({
      confidence: 'assumed',
      l1d: { reads: 50 },
    });
  });

  it('leaves an unrelated loop exact, though it has the same counter', async () => {
    const body =
      'int n = input();\nfor (g = 0; g < n; g++) s += y[g];\nfor (g = 0; g < 10; g++) s += x[g]; // HERE';
    expect((await loopIn(inMain(body, 'int g;'))).confidence).toBe('exact');
  });

  it('takes a comment for a volatile global', async () => {
    const body = `// stallscope-assume n = 300\n${summed}`;
    // Each of the 301 tests reads n.
    expect((await loopIn(inMain(body, 'volatile int n;'))).l1d.reads).toBe(300 + 301);
  });

  it('is not overridden by a comment where it is known', async () => {
    const loop = await loopIn(inMain(`int n = 20;\n// stallscope-assume n = 512\n${summed}`));
    expect(loop).toMatchObject({ confidence: 'exact', l1d: { reads: 20 } });
  });
});

describe('a loop with no end in sight', () => {
  const work = 'for (i = 0; i < 100; i++) s += x[i];';

  it.each([
    ['while (1)', 0],
    ['for (;;)', 0],
    ['while (input())', 0],
    ['while (running)', 2],
    ['while (!*(volatile int *)0x02000000)', 0],
  ])('%s gives the figures of one pass', async (header, flagReads) => {
    const loop = await loopIn(inMain(`${header} { // HERE\n${work} }`, 'int running = 1;'));
    expect(loop.l1d.reads).toBeGreaterThanOrEqual(100);
    expect(loop.l1d.reads).toBeLessThanOrEqual(102 + flagReads);
    expect(loop.assumptions.join()).toContain('one pass');
  });

  it.each([
    'while (!flag);',
    'do { s++; } while (flag & 4);',
    'for (;;) { if (flag) break; }',
    'wait: if (!flag) goto wait;',
    'while (idle);',
  ])('%s lets the code after it run', async (poll) => {
    const loop = await loopIn(
      inMain(`${poll}\n${work} // HERE`, 'volatile int flag; int idle = 1;'),
    );
    expect(loop.l1d.reads).toBe(100);
    expect(loop.assumptions.join()).not.toContain('No entry');
  });

  it('ends where only a known break can end it', async () => {
    const loop = await loopIn(
      inMain('for (i = 0; ; i++) { // HERE\nif (i == 700) break; s += x[i]; }'),
    );
    expect(loop).toMatchObject({ confidence: 'exact', l1d: { reads: 700 } });
  });
});

describe('an unknown branch', () => {
  it('takes its arms in turn', async () => {
    const loop = await loopIn(
      inMain('for (i = 0; i < 1000; i++) // HERE\nif (x[i] > 0) y[i] = 1;'),
    );
    expect(loop).toMatchObject({ confidence: 'assumed', l1d: { reads: 1000, writes: 500 } });
  });

  it('is no assumption where it only computes samples', async () => {
    const loop = await loopIn(
      inMain('for (i = 0; i < 1000; i++) { // HERE\nj = x[i]; if (j > s) s = j; }'),
    );
    expect(loop).toMatchObject({ confidence: 'exact', l1d: { reads: 1000 } });
  });

  it.each(['return 1;', 'exit(1);', 'for (;;);', 'halt();'])(
    'avoids an error path that ends in %s',
    async (failure) => {
      const body = `if (input() < 0) ${failure}\nfor (i = 0; i < 100; i++) s += x[i];`;
      const { entries } = await reportOn(
        inMain(body, 'void exit(int); static void halt(void) { while (1); }'),
      );
      expect(entries[0].l1d.reads).toBe(100);
    },
  );

  it('makes a length that it sets an assumption', async () => {
    const loop = await loopIn(
      inMain('int n = input() ? 100 : 200;\nfor (i = 0; i < n; i++) s += x[i]; // HERE'),
    );
    expect(loop.confidence).toBe('assumed');
  });

  it('ends a recursion that it steers', async () => {
    const source = inMain(
      's = walk(input());',
      'int walk(int n) { return n < 2 ? x[0] : walk(n - 1) + walk(n - 2); }',
    );
    expect((await reportOn(source)).entries[0].confidence).toBe('assumed');
  });
});

describe('an unknown address', () => {
  it('keeps an index from samples inside its table', async () => {
    const declarations = '#pragma DATA_ALIGN(lut, 64)\nint lut[256]; unsigned char pixels[6400];';
    const loop = await loopIn(
      inMain('for (i = 0; i < 6400; i++) s += lut[pixels[i]]; // HERE', `\n${declarations}`),
    );
    expect(loop.confidence).toBe('assumed');
    // 16 lines of table and 100 of pixels, or 101 if those are not aligned.
    expect([116, 117]).toContain(loop.l1d.readMisses);
  });

  it('gives a function that nothing calls buffers and a length', async () => {
    const source =
      'int dot(const short *a, const short *b, int n) { int s = 0;\nwhile (n--) s += *a++ * *b++; // HERE\nreturn s; }';
    const loop = await loopIn(source);
    expect(loop).toMatchObject({ confidence: 'assumed', l1d: { reads: 512, conflict: 0 } });
  });

  it("gives a handle's buffers and lengths the same values in every loop", async () => {
    const source = `typedef struct { float *state; int taps; } Fir;
      float run(Fir *f) { float s = 0; int i;
        for (i = 0; i < f->taps; i++) s += f->state[i];
        for (i = 0; i < f->taps; i++) s += f->state[i]; // HERE
        return s; }`;
    expect(await loopIn(source)).toMatchObject({ confidence: 'assumed', l1d: { readMisses: 0 } });
  });

  it('gives rows of unknown pitch a pitch', async () => {
    const source = `int sum(const unsigned char *p, int pitch) { int s = 0;
      for (int y = 0; y < 16; y++, p += pitch) // HERE
        for (int x = 0; x < 16; x++) s += p[x];
      return s; }`;
    expect((await loopIn(source)).l1d).toMatchObject({ reads: 256, readMisses: 16 });
  });

  it('ends a walk along a list of unknown pointers', async () => {
    const source =
      'struct n { struct n *next; }; int count(struct n *p) { int c = 0;\nfor (; p; p = p->next) c++; // HERE\nreturn c; }';
    expect((await loopIn(source)).l1d.reads).toBe(256);
  });
});

describe('what an entry starts from', () => {
  it('is a buffer at a fixed address', async () => {
    const body = 'short *p = (short *)0x0C100000;\nfor (i = 0; i < 3200; i++) s += p[i]; // HERE';
    expect(await loopIn(inMain(body))).toMatchObject({
      confidence: 'exact',
      l1d: { readMisses: 100 },
    });
  });

  it('is not the value of a global that another entry writes', async () => {
    const source = inMain(
      'for (i = 0; i < n; i++) s += x[i]; // HERE',
      'int n = 5; interrupt void tick(void) { n++; }',
    );
    expect((await loopIn(source)).confidence).toBe('assumed');
  });

  it('is the array that another entry gives a pointer', async () => {
    const handler =
      'short *current;\ninterrupt void frame(void) { int i;\nfor (i = 0; i < 64; i++) total += current[i]; // HERE\n}';
    expect((await loopIn(inMain('current = x;', handler))).assumptions.join()).toContain(
      'an array that it is given',
    );
  });

  it('is every kind of entry', async () => {
    const others =
      'interrupt void isr(void) {} void task(void) {} void spare(void) {} void callee(void) {} void spawn(void (*)(void));';
    const { entries } = await reportOn(inMain('spawn(task); callee();', others));
    expect(entries.map((entry) => entry.function).sort()).toEqual(['isr', 'main', 'spare', 'task']);
  });

  it('forgets what a library was handed', async () => {
    const body = 'int n = 3; receive(&n);\nfor (i = 0; i < n; i++) s += x[i]; // HERE';
    expect((await loopIn(inMain(body, 'void receive(int *);'))).l1d.reads).toBe(1000);
  });

  it('still estimates a loop that no run reaches', async () => {
    const handler =
      'int count;\ninterrupt void isr(void) { int i; if (++count < 256) return;\nfor (i = 0; i < 256; i++) total += x[i]; // HERE\n}';
    expect((await loopIn(inMain('', handler))).l1d.writes).toBe(256);
  });

  it('is an array at address 0', async () => {
    const body = 'short *p = w;\nfor (i = 0; i < 1024; i++) s += p[i]; // HERE';
    const source = inMain(body, '\n#pragma LOCATION(w, 0)\nshort w[1024];');
    expect((await loopIn(source, { settings: { target: 'c6713' } })).confidence).toBe('exact');
  });
});

it('follows a parameter whose address is taken', async () => {
  const twice = 'static int twice(int n) { int *p = &n; *p *= 2; return n; }';
  const loop = await loopIn(
    inMain('j = twice(21);\nfor (i = 0; i < j; i++) s += x[i]; // HERE', twice),
  );
  expect(loop).toMatchObject({ confidence: 'exact', l1d: { reads: 42 } });
});

it.each([
  ['a callee without source', 'input();'],
  ['an error path', 'if (x[0]) { y[0] = 1; return 1; }'],
])('lists %s even where nothing of it runs', async (_, statement) => {
  const loop = await loopIn(inMain(`for (i = 0; i < 10; i++) { // HERE\n${statement} }`));
  expect(loop.assumptions).toHaveLength(1);
});

it('reaches a loop beside an error return, inside another loop', async () => {
  const source = inMain(
    `for (j = 0; j < 4; j++) { if (mode == 0) return 1; else
    for (i = 0; i < 10; i++) s += x[i]; // HERE
  }`,
    'const int mode = 0;',
  );
  expect((await loopIn(source)).l1d.reads).toBe(40);
});

it.each([
  ['memset with a guessed byte', 'memset(t, input() ? 1 : 2, sizeof t);'],
  ['an unknown byte inside a word', 'memset(t, 0, sizeof t); ((char *)t)[1] = input();'],
])('does not call exact an index that rests on %s', async (_, fill) => {
  const body = `${fill}\nfor (i = 0; i < 10; i++) s += x[t[0] & 511]; // HERE`;
  const loop = await loopIn(inMain(body, '\n#include <string.h>\nint t[4];'));
  expect(loop.confidence).toBe('assumed');
});

describe('an unsigned counter that wraps before it meets its bound', () => {
  it.each([
    ['unsigned k = 0xfffff000u; k != 4099; k++', 4096 + 4099],
    ['unsigned k = 99; k != -1; k--', 100],
    ['unsigned k = 0x40000000; k != 0; k += 0x1000000', 192],
  ])('is counted: %s', async (header, reads) => {
    const loop = await loopIn(inMain(`for (${header}) s += x[k & 255]; // HERE`));
    expect([loop.l1d.reads, loop.confidence]).toEqual([reads, 'exact']);
  });

  it('walks an array across the wrap', async () => {
    const body = 'for (unsigned k = -320; k != 320; k++) s += x[k + 320]; // HERE';
    const { l1d } = await loopIn(inMain(body, '\n#pragma DATA_ALIGN(x, 64)'));
    expect([l1d.reads, l1d.readMisses]).toEqual([640, (640 * 2) / 64]);
  });
});

import type { Files } from '../support/project';

/** Programs that gcc and the target read alike. Their data is large enough to contend for L1D. */

function program(declarations: string, body: string, others: Files = {}): Files {
  const head = '#include <stdint.h>\n#include <stdlib.h>\n#include <string.h>\n#include <math.h>';
  return {
    'main.c': `${head}\n${declarations}\nint main(void) {\n${body}\nreturn 0;\n}\n`,
    ...others,
  };
}

export const KERNELS: Record<string, Files> = {
  'FIR filter': program(
    'short x[4200], h[32], y[4096];',
    `for (int j = 0; j < 1500; j++) {
       int sum = 0;
       for (int i = 0; i < 32; i++) sum += x[i + j] * h[i];
       y[j] = sum >> 15;
     }`,
  ),
  'three streams that share sets': program(
    'short w[8192], x[8192], h[8192]; int result;',
    'int i, sum = 0; for (i = 0; i < 8192; i++) { int p = w[i]; p *= x[i]; sum += p * h[i]; } result = sum;',
  ),
  'matrix multiply': program(
    'float a[24][256], b[256][64], c[24][64];',
    `for (int i = 0; i < 3; i++) for (int j = 0; j < 40; j++) {
       float sum = 0;
       for (int k = 0; k < 256; k++) sum += a[i][k] * b[k][j];
       c[i][j] = sum;
     }`,
  ),
  'blocked transpose with a clamped bound': program(
    '#define MIN(a, b) ((a) < (b) ? (a) : (b))\nint in[100][128], out[128][100];',
    `for (int ii = 0; ii < 100; ii += 16) for (int jj = 0; jj < 128; jj += 24)
       for (int j = jj; j < MIN(jj + 24, 128); j++) for (int i = ii; i < MIN(ii + 16, 100); i++)
         out[j][i] = in[i][j];`,
  ),
  'stencil with swapped pointers': program(
    'short even[96 * 96], odd[96 * 96];',
    `short *from = even, *to = odd, *t;
     for (int step = 0; step < 3; step++) {
       for (int y = 1; y < 95; y++) for (int x = 1; x < 95; x++)
         to[y * 96 + x] = from[(y - 1) * 96 + x] + from[y * 96 + x - 1] + from[(y + 1) * 96 + x];
       t = from; from = to; to = t;
     }`,
  ),
  'triangular nest': program(
    'double m[96][96], v[96];',
    'for (int i = 95; i >= 0; --i) { double s = 0; for (int j = i; j < 96; j++) s += m[j][i]; v[i] = s; }',
  ),
  'three-dimensional array': program(
    'int cube[16][32][32], total;',
    'int s = 0; for (int z = 0; z < 32; z += 3) for (int y = 0; y < 32; y++) for (int x = 0; x < 16; x++) s += cube[x][y][z]; total = s;',
  ),
  'radix-2 FFT with bit reversal': program(
    'float re[4096], im[4096], tw[2048];',
    `int n = 4096, stages = (int)(log((double)n) / log(2.0) + 0.5), j = 0;
     for (int i = 1; i < n - 1; i++) {
       int k = n >> 1;
       while (k <= j) { j -= k; k >>= 1; }
       j += k;
       if (i < j) { float t = re[i]; re[i] = re[j]; re[j] = t; }
     }
     for (int s = stages - 2; s <= stages; s++) {
       int span = (int)pow(2, s), half = span / 2;
       for (int k = 0; k < half; k++) for (int i = k; i < n; i += span) {
         float w = tw[k * (n / span)], t = w * im[i + half], u = re[i];
         re[i + half] = u - t; re[i] = u + t;
       }
     }`,
  ),
  'circular buffer with % and a mask': program(
    'short delay[12000], ring[16384], out[1];',
    `int at = 0; unsigned head = 7;
     for (int i = 0; i < 9000; i++) { out[0] = delay[at] + ring[head]; at = (at + 4099) % 12000; head = (head + 8200) & 16383; }`,
  ),
  'constant index table': program(
    'const unsigned char order[8] = { 5, 200, 3, 130, 77, 255, 0, 128 }; int rows[256][64], total;',
    'int s = 0; for (int x = 0; x < 64; x++) for (int k = 0; k < 8; k++) s += rows[order[k]][x]; total = s;',
  ),
  'index table filled at run time': program(
    `unsigned short map[6000]; float data[20000], sum;
     static void shuffle(unsigned short *table, int n) {
       unsigned seed = 1;
       while (n--) { seed = seed * 1664525u + 1013904223u; *table++ = (seed >> 8) % 20000; }
     }`,
    'float s = 0; shuffle(map, 6000); for (int i = 0; i < 6000; i++) s += data[map[i]]; sum = s;',
  ),
  'histogram of computed samples': program(
    'unsigned short image[8000]; int bins[16384];',
    'for (int i = 0; i < 8000; i++) image[i] = i * i * 7; for (int i = 0; i < 8000; i++) bins[image[i] >> 2]++;',
  ),
  'pointer walks': program(
    'short a[16000], b[16000];',
    `short *p = a, *q = b + 15999, *end = a + 16000;
     while (p != end) { short t = *p++; *q-- = t; }
     for (p = end; p > a; ) { p -= 5; b[p - a] = *p; }`,
  ),
  'array of structures': program(
    'struct sample { char tag; double weight; short iq[3]; int stamp; } samples[2500]; int total;',
    `int s = 0;
     for (int k = 0; k < 3; k++) for (struct sample *p = samples; p < samples + 2500; p++) s += p->iq[k];
     for (int i = 0; i < 2500; i += 2) s += samples[i].stamp;
     total = s;`,
  ),
  'handle with pointers and lengths, across files': program(
    '#include "filter.h"\nshort input[16400], taps[8]; short output[4000];',
    'Filter f; filterInit(&f, input, taps, 8); f.step = 4; filterRun(&f, output, 4000);',
    {
      'filter.h': `typedef struct { short *x, *h; int taps, step; } Filter;
        void filterInit(Filter *f, short *x, short *h, int taps);
        void filterRun(Filter *f, short *y, int n);`,
      'filter.c': `#include "filter.h"
        void filterInit(Filter *f, short *x, short *h, int taps) { f->x = x; f->h = h; f->taps = taps; }
        void filterRun(Filter *f, short *y, int n) {
          for (int j = 0; j < n; j++, f->x += f->step) {
            int sum = 0;
            for (int i = 0; i < f->taps; i++) sum += f->x[i] * f->h[i];
            y[j] = sum;
          }
        }`,
    },
  ),
  'structures passed and returned by value': program(
    `typedef struct { int first, count, step; } Run; int data[20000], total;
     static Run halve(Run r) { r.count /= 2; r.step *= 2; r.first += 3; return r; }
     static int add(Run r) { int s = 0; for (int i = 0; i < r.count; i++) s += data[r.first + i * r.step]; return s; }`,
    'Run r = { 0, 4096, 4 }; int s = 0; while (r.count > 1) { s += add(r); r = halve(r); } total = s;',
  ),
  'global counters and lengths': program(
    'int i, j, n = 90; short grid[128][128]; int total;',
    'for (i = 0; i < n; i++) for (j = 0; j < n; j++) total += grid[j][i]; grid[i][j] = 1;',
  ),
  'function pointers in a table': program(
    `int a[9000], b[9000];
     static int up(int *p, int n) { int s = 0; for (int i = 0; i < n; i++) s += p[i]; return s; }
     static int down(int *p, int n) { int s = 0; do s += p[--n]; while (n); return s; }`,
    'int (*stage[])(int *, int) = { up, down, down, up }; for (int k = 0; k < 4; k++) stage[k](k & 2 ? a : b, 9000 - k);',
  ),
  recursion: program(
    `int keys[12000];
     static int merge(int low, int high) {
       if (high - low < 400) return keys[low];
       int middle = (low + high) / 2, s = merge(low, middle) + merge(middle, high);
       for (int i = low; i < high; i += 4) s += keys[i];
       return s;
     }`,
    'merge(0, 12000);',
  ),
  'sorting, with branches on computed data': program(
    'struct { int key, pad[31]; } items[400];',
    `for (int i = 0; i < 400; i++) items[i].key = (i * 7919) % 401;
     for (int i = 1; i < 400; i++) {
       int key = items[i].key, j = i - 1;
       while (j >= 0 && items[j].key > key) { int moved = items[j].key; items[j + 1].key = moved; j--; }
       items[j + 1].key = key;
     }`,
  ),
  'switch with fall-through': program(
    'int a[8192], b[8192], c[8192], total;',
    `int s = 0;
     for (int i = 0; i < 8192; i++) switch (i % 7) {
       case 0: s += a[i];
       case 3: s += b[i]; break;
       default: if (i & 8) continue; s += c[i];
       case 5: s += a[8191 - i];
     }
     total = s;`,
  ),
  "Duff's device": program(
    'short from[20003], to[20003];',
    `short *p = from, *q = to; int n = (20003 + 3) / 4;
     switch (20003 % 4) {
       case 0: do { *q++ = *p++;
       case 3: *q++ = *p++;
       case 2: *q++ = *p++;
       case 1: *q++ = *p++; } while (--n > 0);
     }`,
  ),
  'goto forwards and backwards': program(
    'int m[128][128], total;',
    `int s = 0, row = 0;
     again:
     for (int i = 0; i < 128; i++) for (int j = 0; j < 128; j++) {
       if (j > i + row) goto next;
       s += m[j][i];
       next: ;
     }
     if (++row < 2) goto again;
     total = s;`,
  ),
  'goto into a loop': program(
    'int a[10000], b[10000], total;',
    `int i = 17, s = 0;
     goto inside;
     for (i = 0; i < 10000; i += 3) { s += a[i]; inside: s += b[i]; if (i == 9002) goto out; }
     s += a[0];
     out: total = s;`,
  ),
  'break and continue': program(
    'int a[20000], total;',
    `int i, s = 0;
     for (i = 0; ; i += 5) { if (i % 3 == 0) continue; if (i > 15000) break; s += a[i]; }
     for (; i > 0; i--) { s += a[i]; if (i == 4000) break; }
     total = s + a[i * 2];`,
  ),
  'narrow integers that wrap': program(
    'int table[256][40]; short wave[65536], total;',
    `unsigned char row = 250; signed char tilt = 100; unsigned short phase = 0; int s = 0;
     for (short i = 0; i < 3000; i++) {
       s += table[row++][i % 40]; s += table[tilt + 128][0]; s += wave[phase];
       tilt += 7; phase += 9973;
     }
     for (unsigned char k = 200; k != 100; k++) s += table[k][3];
     for (unsigned k = 255; k < 256; k--) s += table[k][20];
     total = s + table[row][1];`,
  ),
  '64-bit arithmetic': program(
    'int data[16384], total;',
    `uint64_t state = 88172645463325252ull; long long position = -5; int s = 0;
     for (int i = 0; i < 4000; i++) {
       state ^= state << 13; state ^= state >> 7; state ^= state << 17;
       position += 0x1a0000001ll;
       s += data[state >> 50]; s += data[(position >> 32) & 16383];
     }
     total = s;`,
  ),
  'unions and bit-fields': program(
    'int data[32][512], total;',
    `union { unsigned word; unsigned char byte[4]; } u; struct { unsigned row : 5; int shift : 7; } f; int s = 0;
     for (unsigned i = 0; i < 5000; i++) {
       u.word = i * 2654435761u; f.row = u.byte[3]; f.shift = u.byte[1];
       s += data[f.row][f.shift * 4 + 256];
     }
     total = s;`,
  ),
  'linked list': program(
    'struct node { int next, value, pad[14]; } pool[1000]; int total;',
    `int s = 0;
     for (int i = 0; i < 1000; i++) pool[i * 37 % 1000].next = i == 999 ? -1 : (i + 1) * 37 % 1000;
     for (int pass = 0; pass < 3; pass++) for (int at = 0; at >= 0; at = pool[at].next) s += pool[at].value;
     total = s;`,
  ),
  'memcpy and memset': program(
    'char frame[40000], line[2000]; short picks[64], copy[64]; int total;',
    `int s = 0;
     for (int i = 0; i < 64; i++) picks[i] = i * 311;
     memcpy(copy, picks, sizeof picks); memset(copy + 8, 0, 20);
     for (int r = 0; r < 19; r++) memcpy(line, frame + 2000 * r, 1997);
     for (int i = 0; i < 64; i++) s += frame[copy[i]];
     total = s;`,
  ),
  'rows on the heap': program(
    'int total;',
    `int *rows[6], s = 0;
     for (int r = 0; r < 6; r++) rows[r] = malloc(16384 - 8);
     for (int i = 0; i < 4000; i++) for (int r = 0; r < 6; r += 2) s += rows[r][i];
     total = s;`,
  ),
  'variable-length array parameters': program(
    `float flat[128 * 96];
     static float trace(int h, int w, float m[h][w]) {
       float s = 0;
       for (int x = 0; x < w; x += 2) for (int y = 0; y < h; y++) s += m[y][x];
       return s;
     }`,
    'trace(96, 128, (void *)flat);',
  ),
  'memory intrinsics': program(
    'short x[16384], h[16384], y[16384];',
    `for (int i = 0; i < 16380; i += 4) {
       long long p = _amem8_const(&x[i]), q = _amem8(h + i), r = _amem8(&y[i]);
       _amem4(&y[i]) = p + q + r;
     }`,
  ),
  'static state and inline helpers': program(
    `short history[30000]; int total;
     static inline int clamp(int v, int high) { if (v < 0) return 0; return v > high ? high : v; }
     static int advance(void) { static int cursor = -900; cursor += 37; return clamp(cursor, 29999); }`,
    'int s = 0; for (int i = 0; i < 1200; i++) s += history[advance()]; total = s;',
  ),
};

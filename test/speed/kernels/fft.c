/* regular: 1024-point FFTs, with bit reversal, of 6,000 blocks in DDR */
#define N 1024
#define BLOCKS (6000 / SHRINK)
typedef struct { float re, im; } Complex;
DDR Complex blocks[BLOCKS][N];
Complex twiddles[N / 2];

void fft(Complex *x)
{
    int i, j, k, half;
    for (i = 1, j = 0; i < N; i++) {
        for (k = N / 2; j & k; k >>= 1) j ^= k;
        j |= k;
        if (i < j) {
            Complex held = x[i];
            x[i] = x[j];
            x[j] = held;
        }
    }
    for (half = 1; half < N; half *= 2)
        for (i = 0; i < N; i += 2 * half)
            for (k = 0; k < half; k++) {
                Complex *p = x + i + k, *q = p + half;
                const Complex *w = twiddles + k * (N / 2 / half);
                float re = q->re * w->re - q->im * w->im, im = q->re * w->im + q->im * w->re;
                q->re = p->re - re;
                q->im = p->im - im;
                p->re += re;
                p->im += im;
            }
}

int main(void)
{
    int block;
    for (block = 0; block < BLOCKS; block++) fft(blocks[block]);
    return 0;
}

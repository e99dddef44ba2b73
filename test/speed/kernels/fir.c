/* regular: 64-tap FIR over 4 M samples in DDR */
#define N (4 * 1024 * 1024 / SHRINK)
#define TAPS 64
DDR float x[N + TAPS], y[N];
float h[TAPS];

int main(void)
{
    int n, k;
    for (n = 0; n < N; n++) {
        float sum = 0;
        for (k = 0; k < TAPS; k++) sum += h[k] * x[n + k];
        y[n] = sum;
    }
    return 0;
}

/* regular: 64-tap LMS filter with a shifted delay line, over 1 M samples in DDR */
#define N (1000000 / SHRINK)
#define TAPS 64
DDR float x[N], errors[N];
float weights[TAPS], delay[TAPS];

int main(void)
{
    int n, k;
    for (n = 0; n < N; n++) {
        float error = 0;
        for (k = TAPS - 1; k > 0; k--) delay[k] = delay[k - 1];
        delay[0] = x[n];
        for (k = 0; k < TAPS; k++) error += weights[k] * delay[k];
        errors[n] = error;
        for (k = 0; k < TAPS; k++) weights[k] += error * delay[k];
    }
    return 0;
}

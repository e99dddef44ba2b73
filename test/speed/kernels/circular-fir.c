/* irregular: 200-tap FIR on a circular buffer, on chip */
#define N 20000
float x[N], y[N], delay[256], taps[200];

int main(void)
{
    int pass, n, k, newest = 0;
    for (pass = 0; pass < 25; pass += SHRINK)
        for (n = 0; n < N; n++) {
            float sum = 0;
            delay[newest] = x[n];
            for (k = 0; k < 200; k++) sum += taps[k] * delay[(newest - k) & 255];
            y[n] = sum;
            newest = (newest + 1) & 255;
        }
    return 0;
}

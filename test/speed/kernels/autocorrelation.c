/* regular: triangular nest of all lags of 20,000 samples on chip */
#define N 20000
short x[N];
int r[N];

int main(void)
{
    int lag, n;
    for (lag = 0; lag < N; lag += SHRINK) {
        int sum = 0;
        for (n = lag; n < N; n++) sum += x[n] * x[n - lag];
        r[lag] = sum;
    }
    return 0;
}

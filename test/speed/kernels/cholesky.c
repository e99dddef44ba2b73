/* regular: triangular nest of a 1000 x 1000 Cholesky factorisation in DDR */
#define N 1000
DDR float a[N][N];

int main(void)
{
    int i, j, k;
    for (i = 0; i < N; i += SHRINK)
        for (j = 0; j <= i; j++) {
            float sum = a[i][j];
            for (k = 0; k < j; k++) sum -= a[i][k] * a[j][k];
            a[i][j] = sum;
        }
    return 0;
}

/* regular: elimination in 700 x 700 floats in DDR */
#define N (700 / SHRINK)
DDR float a[N][N];

int main(void)
{
    int i, j, k;
    for (k = 0; k < N; k++)
        for (i = k + 1; i < N; i++) {
            float factor = a[i][k] *= a[k][k];
            for (j = k + 1; j < N; j++) a[i][j] -= factor * a[k][j];
        }
    return 0;
}

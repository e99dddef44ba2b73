/* regular: 512 x 512 matrix multiply by dot products, in DDR */
#define N 512
DDR float a[N][N], b[N][N], c[N][N];

int main(void)
{
    int i, j, k;
    for (i = 0; i < N / SHRINK; i++)
        for (j = 0; j < N; j++) {
            float sum = 0;
            for (k = 0; k < N; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    return 0;
}

/* regular: 500 x 500 matrix multiply by rows, in DDR */
#define N 500
DDR float a[N][N], b[N][N], c[N][N];

int main(void)
{
    int i, j, k;
    for (i = 0; i < N / SHRINK; i++)
        for (k = 0; k < N; k++) {
            float factor = a[i][k];
            for (j = 0; j < N; j++) c[i][j] += factor * b[k][j];
        }
    return 0;
}

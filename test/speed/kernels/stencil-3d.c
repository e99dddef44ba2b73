/* regular: 3 steps of a 7-point stencil on 200 x 200 x 200 floats in DDR */
#define N 200
DDR float a[N][N][N], b[N][N][N];

int main(void)
{
    int step, i, j, k;
    for (step = 0; step < 3; step++)
        for (i = 1; i < (N - 1) / SHRINK; i++)
            for (j = 1; j < N - 1; j++)
                for (k = 1; k < N - 1; k++)
                    b[i][j][k] = a[i][j][k] + a[i - 1][j][k] + a[i + 1][j][k] + a[i][j - 1][k]
                        + a[i][j + 1][k] + a[i][j][k - 1] + a[i][j][k + 1];
    return 0;
}

/* regular: product of 600 x 600 floats in DDR, whose rows are no multiple of a line */
#define N 600
#define ROWS (N / SHRINK)
DDR float a[ROWS][N], b[N][N], c[ROWS][N];

int main(void)
{
    int i, j, k;
    for (i = 0; i < ROWS; i++)
        for (j = 0; j < N; j++) {
            float sum = 0;
            for (k = 0; k < N; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum;
        }
    return 0;
}

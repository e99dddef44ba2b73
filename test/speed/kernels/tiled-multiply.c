/* regular: 480 x 480 matrix multiply in tiles of 32, in DDR */
#define N 480
#define TILE 32
DDR float a[N][N], b[N][N], c[N][N];

int main(void)
{
    int top, left, deep, i, j, k;
    for (top = 0; top < N; top += TILE * SHRINK)
        for (left = 0; left < N; left += TILE)
            for (deep = 0; deep < N; deep += TILE)
                for (i = top; i < top + TILE; i++)
                    for (j = left; j < left + TILE; j++) {
                        float sum = c[i][j];
                        for (k = deep; k < deep + TILE; k++) sum += a[i][k] * b[k][j];
                        c[i][j] = sum;
                    }
    return 0;
}

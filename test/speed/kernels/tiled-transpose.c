/* regular: 60 transposes of 1000 x 1000 floats in DDR, in tiles that are cut at the edges */
#define N 1000
#define MIN(a, b) ((a) < (b) ? (a) : (b))
DDR float in[N][N], out[N][N];

int main(void)
{
    int pass, top, left, i, j;
    for (pass = 0; pass < 60; pass += SHRINK)
        for (top = 0; top < N; top += 32)
            for (left = 0; left < N; left += 32)
                for (i = top; i < MIN(top + 32, N); i++)
                    for (j = left; j < MIN(left + 32, N); j++) out[j][i] = in[i][j];
    return 0;
}

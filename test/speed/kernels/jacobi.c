/* regular: 40 steps of a 5-point stencil on 1000 x 1000 floats in DDR */
#define N (1000 / SHRINK)
#define WIDTH 1000
DDR float a[N][WIDTH], b[N][WIDTH];

static void relax(float from[][WIDTH], float to[][WIDTH])
{
    int i, j;
    for (i = 1; i < N - 1; i++)
        for (j = 1; j < WIDTH - 1; j++)
            to[i][j] = 0.2f * (from[i][j] + from[i][j - 1] + from[i][j + 1] + from[i - 1][j] + from[i + 1][j]);
}

int main(void)
{
    int step;
    for (step = 0; step < 40; step++) {
        relax(a, b);
        relax(b, a);
    }
    return 0;
}

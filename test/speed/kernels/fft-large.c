/* regular: two FFTs of a million points in DDR */
#define N ((1 << 20) / SHRINK)
DDR float x[2 * N], w[N];

int main(void)
{
    int pass, half, step, i, j;
    for (pass = 0; pass < 2; pass++)
        for (half = N / 2, step = 1; half > 0; half /= 2, step *= 2)
            for (i = 0; i < N; i += 2 * half)
                for (j = 0; j < half; j++) {
                    float *p = x + 2 * (i + j), *q = p + 2 * half;
                    float cosine = w[2 * j * step], sine = w[2 * j * step + 1];
                    float re = p[0] - q[0], im = p[1] - q[1];
                    p[0] += q[0];
                    p[1] += q[1];
                    q[0] = cosine * re + sine * im;
                    q[1] = cosine * im - sine * re;
                }
    return 0;
}

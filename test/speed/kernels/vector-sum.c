/* regular: one pass over three vectors of 40 M floats in DDR */
#define N (40000000 / SHRINK)
DDR float a[N], b[N], c[N];

int main(void)
{
    int i;
    for (i = 0; i < N; i++) c[i] = a[i] + 3 * b[i];
    return 0;
}

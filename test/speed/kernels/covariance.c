/* regular: covariance of 500 channels in DDR, which walks two columns at once */
#define CHANNELS 500
#define SAMPLES (900 / SHRINK)
DDR float x[SAMPLES][CHANNELS], r[CHANNELS][CHANNELS];

int main(void)
{
    int i, j, k;
    for (i = 0; i < CHANNELS; i++)
        for (j = i; j < CHANNELS; j++) {
            float sum = 0;
            for (k = 0; k < SAMPLES; k++) sum += x[k][i] * x[k][j];
            r[i][j] = r[j][i] = sum;
        }
    return 0;
}

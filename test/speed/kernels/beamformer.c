/* regular: 90 beams from 64 channels of 20,000 samples in DDR */
#define N (20000 / SHRINK)
DDR float channels[64][N], beams[90][N];
float weights[90][64];

int main(void)
{
    int beam, n, c;
    for (beam = 0; beam < 90; beam++)
        for (n = 0; n < N; n++) {
            float sum = 0;
            for (c = 0; c < 64; c++) sum += weights[beam][c] * channels[c][n];
            beams[beam][n] = sum;
        }
    return 0;
}

/* regular: a 48-tap decimator called on 40,000 blocks in DDR */
#define BLOCKS (40000 / SHRINK)
#define BLOCK 480
#define TAPS 48
DDR short input[BLOCKS * BLOCK + TAPS], output[BLOCKS * BLOCK / 4];
short taps[TAPS];

void decimate(const short *in, short *out, int count)
{
    int n, k;
    for (n = 0; n < count; n++) {
        int sum = 0;
        for (k = 0; k < TAPS; k++) sum += taps[k] * in[4 * n + k];
        out[n] = sum >> 15;
    }
}

int main(void)
{
    int block;
    for (block = 0; block < BLOCKS; block++)
        decimate(input + block * BLOCK, output + block * (BLOCK / 4), BLOCK / 4);
    return 0;
}

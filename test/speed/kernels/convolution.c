/* regular: 5 x 5 convolution of four 1080p frames in DDR */
#define FRAMES 4
#define HEIGHT (1080 / SHRINK)
#define WIDTH 1920
DDR unsigned char in[FRAMES][HEIGHT][WIDTH], out[FRAMES][HEIGHT][WIDTH];
short mask[5][5];

int main(void)
{
    int f, y, x, i, j;
    for (f = 0; f < FRAMES; f++)
        for (y = 0; y < HEIGHT - 4; y++)
            for (x = 0; x < WIDTH - 4; x++) {
                int sum = 0;
                for (i = 0; i < 5; i++)
                    for (j = 0; j < 5; j++) sum += mask[i][j] * in[f][y + i][x + j];
                out[f][y][x] = sum >> 8;
            }
    return 0;
}

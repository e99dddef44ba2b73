/* irregular in DDR: 3 x 3 box filter that tests for the edges, on 12 frames of 720p */
#define HEIGHT (720 / SHRINK)
#define WIDTH 1280
DDR unsigned char in[12][HEIGHT][WIDTH], out[12][HEIGHT][WIDTH];

int main(void)
{
    int f, y, x, i, j;
    for (f = 0; f < 12; f++)
        for (y = 0; y < HEIGHT; y++)
            for (x = 0; x < WIDTH; x++) {
                int sum = 0;
                for (i = -1; i <= 1; i++)
                    for (j = -1; j <= 1; j++)
                        if (y + i >= 0 && y + i < HEIGHT && x + j >= 0 && x + j < WIDTH)
                            sum += in[f][y + i][x + j];
                out[f][y][x] = sum / 9;
            }
    return 0;
}

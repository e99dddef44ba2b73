/* regular: full-search block matching on a 720 x 576 frame in DDR */
#define HEIGHT (576 / SHRINK)
#define WIDTH 720
DDR unsigned char current[HEIGHT][WIDTH], previous[HEIGHT + 16][WIDTH + 16];
int best[HEIGHT / 16][WIDTH / 16];

int main(void)
{
    int row, column, dy, dx, y, x;
    for (row = 0; row < HEIGHT / 16; row++)
        for (column = 0; column < WIDTH / 16; column++) {
            int least = 1 << 30;
            for (dy = 0; dy < 16; dy++)
                for (dx = 0; dx < 16; dx++) {
                    int sum = 0;
                    for (y = 0; y < 16; y++)
                        for (x = 0; x < 16; x++) {
                            int d = current[16 * row + y][16 * column + x] - previous[16 * row + dy + y][16 * column + dx + x];
                            sum += d < 0 ? -d : d;
                        }
                    if (sum < least) least = sum;
                }
            best[row][column] = least;
        }
    return 0;
}

/* regular: 12 frames of 1080p from planar 4:2:0 to packed pixels, in DDR */
#define ROWS (1080 / SHRINK)
#define COLUMNS 1920
DDR unsigned char luma[ROWS][COLUMNS], rgb[ROWS][3 * COLUMNS];
DDR unsigned char blue[ROWS / 2 + 1][COLUMNS / 2], red[ROWS / 2 + 1][COLUMNS / 2];

int main(void)
{
    int frame, y, x;
    for (frame = 0; frame < 12; frame++)
        for (y = 0; y < ROWS; y++)
            for (x = 0; x < COLUMNS; x++) {
                int level = luma[y][x], u = blue[y / 2][x / 2], v = red[y / 2][x / 2];
                rgb[y][3 * x] = level + v;
                rgb[y][3 * x + 1] = level - u - v;
                rgb[y][3 * x + 2] = level + u;
            }
    return 0;
}

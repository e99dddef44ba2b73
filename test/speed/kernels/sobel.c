/* regular: Sobel filter called on 24 frames of 1080p in DDR */
#define FRAMES 24
#define HEIGHT (1080 / SHRINK)
#define WIDTH 1920
DDR unsigned char video[FRAMES][HEIGHT * WIDTH], edges[FRAMES][HEIGHT * WIDTH];

void sobel(const unsigned char *in, unsigned char *out, int width, int height)
{
    int x, y;
    for (y = 1; y < height - 1; y++)
        for (x = 1; x < width - 1; x++) {
            const unsigned char *p = in + y * width + x;
            int across = p[1 - width] + 2 * p[1] + p[1 + width] - p[-1 - width] - 2 * p[-1] - p[width - 1];
            int down = p[width - 1] + 2 * p[width] + p[width + 1] - p[-1 - width] - 2 * p[-width] - p[1 - width];
            out[y * width + x] = (across * across + down * down) >> 8;
        }
}

int main(void)
{
    int frame;
    for (frame = 0; frame < FRAMES; frame++) sobel(video[frame], edges[frame], WIDTH, HEIGHT);
    return 0;
}

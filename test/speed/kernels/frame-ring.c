/* regular: a 3-tap filter called on 300 frames from a ring of four in DDR */
#define PIXELS (480 * 640)
DDR short ring[4][PIXELS], out[PIXELS];

void smooth(const short *in)
{
    int i;
    for (i = 1; i < PIXELS - 1; i++) out[i] = in[i - 1] + in[i] + in[i + 1];
}

int main(void)
{
    int frame;
    for (frame = 0; frame < 300 / SHRINK; frame++) smooth(ring[frame % 4]);
    return 0;
}

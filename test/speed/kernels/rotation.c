/* irregular in DDR: a 1024 x 1024 image turned through 50 angles */
DDR unsigned char in[1024][1024], out[1024][1024];

int main(void)
{
    int turn, y, x;
    for (turn = 3; turn < 53; turn += SHRINK)
        for (y = 0; y < 1024; y++)
            for (x = 0; x < 1024; x++)
                out[y][x] = in[((x * turn + y * 60) >> 6) & 1023][((x * 60 - y * turn) >> 6) & 1023];
    return 0;
}

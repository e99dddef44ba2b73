/* regular: 100 corner turns of 1024 x 1024 floats in DDR */
#define ROWS (1024 / SHRINK)
#define COLUMNS 1024
DDR float in[ROWS][COLUMNS], out[COLUMNS][ROWS];

int main(void)
{
    int pulse, i, j;
    for (pulse = 0; pulse < 100; pulse++)
        for (i = 0; i < ROWS; i++)
            for (j = 0; j < COLUMNS; j++) out[j][i] = in[i][j];
    return 0;
}

/* regular: 8 corner turns of 3000 x 2500 complex floats in DDR */
#define ROWS (3000 / SHRINK)
#define COLUMNS 2500
typedef struct { float re, im; } Complex;
DDR Complex in[ROWS][COLUMNS], out[COLUMNS][ROWS];

int main(void)
{
    int pulse, i, j;
    for (pulse = 0; pulse < 8; pulse++)
        for (i = 0; i < ROWS; i++)
            for (j = 0; j < COLUMNS; j++) out[j][i] = in[i][j];
    return 0;
}

/* irregular in DDR: random reads of a 16 MB table */
DDR float table[4 * 1024 * 1024];
float total;

int main(void)
{
    unsigned state = 1;
    float sum = 0;
    int i;
    for (i = 0; i < 100000000 / SHRINK; i++) {
        state = state * 1664525u + 1013904223u;
        sum += table[state >> 10];
    }
    total = sum;
    return 0;
}

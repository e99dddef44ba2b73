/* irregular: random reads of a 128 KB table on chip */
float table[32768], total;

int main(void)
{
    unsigned state = 1;
    float sum = 0;
    int i;
    for (i = 0; i < 100000000 / SHRINK; i++) {
        state = state * 1664525u + 1013904223u;
        sum += table[state >> 17];
    }
    total = sum;
    return 0;
}

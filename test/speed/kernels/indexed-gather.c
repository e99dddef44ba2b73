/* irregular: reads through an index table, at a moving offset, on chip */
#define N 8192
unsigned short order[N];
float samples[16384], total;

int main(void)
{
    unsigned state = 1;
    float sum = 0;
    int pass, i;
    for (i = 0; i < N; i++) {
        state = state * 1664525u + 1013904223u;
        order[i] = state >> 18;
    }
    for (pass = 0; pass < 6400 / SHRINK; pass++)
        for (i = 0; i < N; i++) sum += samples[(order[i] + 37 * pass) & 16383];
    total = sum;
    return 0;
}

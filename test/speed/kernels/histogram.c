/* irregular: random updates of a 16 KB histogram on chip */
int bins[4096];

int main(void)
{
    unsigned state = 1;
    int i;
    for (i = 0; i < 60000000 / SHRINK; i++) {
        state = state * 1664525u + 1013904223u;
        bins[state >> 20]++;
    }
    return 0;
}

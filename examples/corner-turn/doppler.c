/* Range-Doppler processing: echoes arrive pulse by pulse, but are integrated gate by gate. */
#define PULSES 128
#define GATES  256

int echo[PULSES][GATES];
int profile[GATES];

/* A row is 1 KB, so a column of 128 lines falls in only 16 sets of L1D. */
static void integrate_pulses(void)
{
    int gate, pulse;

    for (gate = 0; gate < GATES; gate++) {
        int sum = 0;

        for (pulse = 0; pulse < PULSES; pulse++) {
            sum += echo[pulse][gate];
        }
        profile[gate] = sum / PULSES;
    }
}

int main(void)
{
    integrate_pulses();
    return 0;
}

#include "filter.h"

volatile float level;

int main(void)
{
    int i;

    for (i = 0; i < SAMPLES; i++) {
        float ramp = (float)i / SAMPLES;

        w[i] = 4.0f * ramp * (1.0f - ramp);
        x[i] = (float)(i & 15);
        h[i] = 1.0f - 0.5f * ramp;
    }
    level = weighted_energy();
    return 0;
}

#include "filter.h"

/* Each array is 16 KB, which is one way of the C66x L1D cache. */
float w[SAMPLES];
float x[SAMPLES];
float h[SAMPLES];

/* The energy of x, windowed by w and weighted by h. */
float weighted_energy(void)
{
    float sum = 0.0f;
    int i;

    for (i = 0; i < SAMPLES; i++) {
        sum += w[i] * x[i] * h[i];
    }
    return sum;
}

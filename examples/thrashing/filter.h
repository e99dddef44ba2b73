#ifndef FILTER_H
#define FILTER_H

#define SAMPLES 4096

extern float w[SAMPLES];
extern float x[SAMPLES];
extern float h[SAMPLES];

float weighted_energy(void);

#endif

import { c6678Script, type Files } from '../support/project';

export const TRIP_COUNTS = [20, 2_000_000];

/** Filters a number of frames of 256 samples, taken in turn from a ring of buffers. */
export function framesProject(frames: number): Files {
  return {
    'stallscope.json': '{ "target": "c6678" }',
    'link.cmd': c6678Script(),
    'main.c': `#define FRAMES ${frames}
float ring[48][288], out[256], taps[32];

void filter(const float *x, float *y)
{
    int n, k;
    for (n = 0; n < 256; n++) {
        float sum = 0;
        for (k = 0; k < 32; k++) sum += taps[k] * x[n + k];
        y[n] = sum;
    }
}

int main(void)
{
    int frame;
    for (frame = 0; frame < FRAMES; frame++) filter(ring[frame % 48], out);
    return 0;
}
`,
  };
}

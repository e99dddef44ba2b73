/* The brightness histogram of a video frame in DDR2, which is not cacheable after reset. */
#define WIDTH  720
#define HEIGHT 480

#pragma DATA_SECTION(frame, ".frames")
unsigned char frame[HEIGHT * WIDTH];

unsigned int histogram[256];

int main(void)
{
    int i;

    for (i = 0; i < HEIGHT * WIDTH; i++) {
        histogram[frame[i]]++;
    }
    return 0;
}

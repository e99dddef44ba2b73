/*
 * Stands in for ThreadSanitizer's run-time library: prints every access that gcc has instrumented.
 * Also holds the library functions whose behaviour on the target differs from the host's.
 */
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

static void record(const void *address, size_t size, int isWrite)
{
    double event[3] = { (double)(uintptr_t)address, (double)size, isWrite };
    fwrite(event, sizeof event, 1, stdout);
}

#define HOOKS(size) \
    void __tsan_read##size(void *at) { record(at, size, 0); } \
    void __tsan_write##size(void *at) { record(at, size, 1); }
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)

void __tsan_read_range(void *at, size_t size) { record(at, size, 0); }
void __tsan_write_range(void *at, size_t size) { record(at, size, 1); }
void __tsan_init(void) {}
void __tsan_func_entry(void *caller) { (void)caller; }
void __tsan_func_exit(void) {}

char targetHeap[0x20000] __attribute__((aligned(8)));

/* TI's allocator on a fresh heap: an 8-byte header before each block. */
void *targetMalloc(size_t size)
{
    static size_t used;
    char *block = targetHeap + used + 8;
    used += 8 + (size + 7) / 8 * 8;
    return block;
}

void *targetMemcpy(void *to, const void *from, size_t size)
{
    for (size_t at = 0; at < size; at++) {
        size_t chunk = at >= size / 8 * 8 ? 1 : at % 8 == 0 ? 8 : 0;
        if (chunk) record((const char *)from + at, chunk, 0);
        if (chunk) record((char *)to + at, chunk, 1);
        ((char *)to)[at] = ((const char *)from)[at];
    }
    return to;
}

void *targetMemset(void *to, int byte, size_t size)
{
    for (size_t at = 0; at < size; at++) {
        size_t chunk = at >= size / 8 * 8 ? 1 : at % 8 == 0 ? 8 : 0;
        if (chunk) record((char *)to + at, chunk, 1);
        ((char *)to)[at] = (char)byte;
    }
    return to;
}

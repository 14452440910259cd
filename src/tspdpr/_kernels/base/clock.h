/* A monotonic clock in seconds that can be read without the GIL. */
#ifndef TSPDPR_CLOCK_H
#define TSPDPR_CLOCK_H

#ifdef _WIN32
#include <windows.h>

static double tspdpr_now(void) {
    LARGE_INTEGER ticks, ticks_per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&ticks_per_second);
    return (double)ticks.QuadPart / (double)ticks_per_second.QuadPart;
}
#else
#include <time.h>

static double tspdpr_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
#endif

#endif

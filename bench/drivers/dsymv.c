// OpenBLAS's product y = Mx for a symmetric M, from the faster of its two triangles.
#include <cblas.h>

#include "driver.h"

static long n;
static double *a, *x, *y;

static void upper(void) { cblas_dsymv(CblasRowMajor, CblasUpper, n, 1, a, n, x, 1, 0, y, 1); }
static void lower(void) { cblas_dsymv(CblasRowMajor, CblasLower, n, 1, a, n, x, 1, 0, y, 1); }

int main(void) {
	a = load("val", 8, &n), x = load("x", 8, &n), y = allocate(8 * n);
	double above = time_of(upper), below = time_of(lower);
	finish(above < below ? above : below, y, n);
}

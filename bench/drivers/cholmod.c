// CHOLMOD's supernodal Cholesky factorization, in the order of AMD. Its result is
// the solution for x, or with the argument "fill" the nonzeros of the factor.
#include <string.h>
#include <suitesparse/cholmod.h>

#include "driver.h"

static cholmod_common common;
static cholmod_sparse a;
static cholmod_factor *factor;

// CHOLMOD asks for four threads in its small loops, and even a team of one costs a
// system call. This runs them in place, which is much faster on one core.
void GOMP_parallel(void (*body)(void *), void *data, unsigned threads, unsigned flags) { body(data); }

static void *allocate_for_cholmod(size_t bytes) { return bytes < 4 << 20 ? malloc(bytes) : allocate(bytes); }
static void factorize(void) { cholmod_factorize(&a, factor, &common); }

int main(int argc, char **argv) {
	long n, entries;
	// The upper triangle by rows is the lower one by columns, which CHOLMOD prefers.
	a.p = load("start", 4, &n), a.i = load("col", 4, &entries), a.x = load("val", 8, &entries);
	cholmod_dense b = {.x = load("x", 8, &n), .ncol = 1, .xtype = CHOLMOD_REAL};
	a.nrow = a.ncol = b.nrow = b.nzmax = b.d = n;
	a.nzmax = entries, a.stype = -1, a.xtype = CHOLMOD_REAL, a.sorted = a.packed = 1;
#if SUITESPARSE_MAIN_VERSION < 7
	SuiteSparse_config.malloc_func = allocate_for_cholmod;
#else
	SuiteSparse_config_malloc_func_set(allocate_for_cholmod);
#endif
	cholmod_start(&common);
	common.nmethods = 1, common.method[0].ordering = CHOLMOD_AMD, common.supernodal = CHOLMOD_SUPERNODAL;
	factor = need(cholmod_analyze(&a, &common), "cholmod_analyze");
	if (argc > 1 && !strcmp(argv[1], "fill")) {
		finish(0, &common.lnz, 1);
		return 0;
	}
	double seconds = time_of(factorize);
	cholmod_dense *solution = need(cholmod_solve(CHOLMOD_A, factor, &b, &common), "cholmod_solve");
	finish(seconds, solution->x, n);
}

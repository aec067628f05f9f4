// CHOLMOD's supernodal Cholesky factorization, in the order of AMD. Its result is
// the solution for x, followed by the number of nonzeros in the factor.
#include <string.h>
#include <suitesparse/cholmod.h>

#include "driver.h"

static cholmod_common common;
static cholmod_sparse a;
static cholmod_factor *factor;

static void factorize(void) { cholmod_factorize(&a, factor, &common); }

int main(void) {
	long n, entries;
	// The upper triangle by rows is the lower one by columns, which CHOLMOD prefers.
	a.p = load("start", 4, &n), a.i = load("col", 4, &entries), a.x = load("val", 8, &entries);
	cholmod_dense b = {.x = load("x", 8, &n), .ncol = 1, .xtype = CHOLMOD_REAL};
	a.nrow = a.ncol = b.nrow = b.nzmax = b.d = n;
	a.nzmax = entries, a.stype = -1, a.xtype = CHOLMOD_REAL, a.sorted = a.packed = 1;
	cholmod_start(&common);
	common.nmethods = 1, common.method[0].ordering = CHOLMOD_AMD, common.supernodal = CHOLMOD_SUPERNODAL;
	factor = need(cholmod_analyze(&a, &common), "cholmod_analyze");
	double seconds = time_of(factorize), *result = allocate(8 * (n + 1));
	cholmod_dense *solution = need(cholmod_solve(CHOLMOD_A, factor, &b, &common), "cholmod_solve");
	memcpy(result, solution->x, 8 * n);
	result[n] = common.lnz;
	finish(seconds, result, n + 1);
}

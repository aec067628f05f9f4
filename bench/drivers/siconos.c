// Siconos's Gauss-Seidel methods for frictional contact: NSGS for Coulomb's law, and
// that of SOCLCP for its relaxation. The driver first finds how many sweeps meet
// varineq's residual, and then times that many with the lightest stopping test.
#include <math.h>
#include <string.h>

#include <siconos/numerics/FrictionContactProblem.h>
#include <siconos/numerics/Friction_cst.h>
#include <siconos/numerics/NonSmoothDrivers.h>
#include <siconos/numerics/NumericsMatrix.h>
#include <siconos/numerics/SolverOptions.h>
#include <siconos/numerics/SparseBlockMatrix.h>

#include "driver.h"

// Debian ships the code for SOCLCP, but not its headers.
enum { soclcp_nsgs = 1100 };
SecondOrderConeLinearComplementarityProblem *secondOrderConeLinearComplementarityProblem_new(
	int n, int contacts, NumericsMatrix *m, double *q, unsigned *starts, double *mu);

static long n, contacts;
static int *start, *col, coulomb, sweeps;
static double *val, *q, *mu, *x, *u;
static void *problem;

// The residual s‖x − P(x − F(x)/s)‖.
static double residual(void) {
	double s = 0, sum = 0;
	for (int k = 0; k < start[n]; k++) s = fmax(s, fabs(val[k]));
	for (long c = 0; c < contacts; c++) {
		double f[3], z[3];
		for (int a = 0; a < 3; a++) {
			f[a] = q[3 * c + a];
			for (int k = start[3 * c + a]; k < start[3 * c + a + 1]; k++) f[a] += val[k] * x[col[k]];
		}
		if (coulomb) f[0] += mu[c] * hypot(f[1], f[2]);
		for (int a = 0; a < 3; a++) z[a] = x[3 * c + a] - f[a] / s;
		double length = hypot(z[1], z[2]);
		if (length > mu[c] * z[0]) {
			z[0] = fmax((z[0] + mu[c] * length) / (1 + mu[c] * mu[c]), 0);
			for (int a = 1; a < 3; a++) z[a] *= length > 0 ? mu[c] * z[0] / length : 0;
		}
		for (int a = 0; a < 3; a++) sum += (x[3 * c + a] - z[a]) * (x[3 * c + a] - z[a]);
	}
	return s * sqrt(sum);
}

static void sweep(int count) {
	SolverOptions *options = solver_options_create(coulomb ? SICONOS_FRICTION_3D_NSGS : soclcp_nsgs);
	options->iparam[SICONOS_IPARAM_MAX_ITER] = count;
	options->dparam[SICONOS_DPARAM_TOL] = 1e-300;
	options->iparam[SICONOS_FRICTION_3D_IPARAM_ERROR_EVALUATION] = SICONOS_FRICTION_3D_NSGS_ERROR_EVALUATION_LIGHT;
	if (coulomb) fc3d_driver(problem, x, u, options);
	else soclcp_driver(problem, x, u, options);
	solver_options_delete(options);
}

static void solve(void) {
	memset(x, 0, 8 * n);
	sweep(sweeps);
}

// M in blocks of 3×3, the form that these methods are made for.
static NumericsMatrix *in_blocks(void) {
	NumericsMatrix *entries = NM_create(NM_SPARSE, n, n);
	NM_triplet_alloc(entries, start[n]);
	for (long i = 0; i < n; i++)
		for (int k = start[i]; k < start[i + 1]; k++) NM_entry(entries, i, col[k], val[k]);
	SparseBlockStructuredMatrix *blocks = SBM_new();
	SBM_from_csparse(3, NM_triplet(entries), blocks);
	return NM_create_from_data(NM_SPARSE_BLOCK, n, n, blocks);
}

// The arguments are the law, the tolerance and the most sweeps. The result is the
// number of sweeps and the relative residual.
int main(int count, char **args) {
	if (count != 4) return 2;
	coulomb = !strcmp(args[1], "coulomb");
	start = load("start", 4, &n), col = load("col", 4, &n), val = load("val", 8, &n);
	q = load("x", 8, &n), mu = load("mu", 8, &contacts);
	x = memset(allocate(8 * n), 0, 8 * n), u = memset(allocate(8 * n), 0, 8 * n);
	unsigned *starts = allocate(4 * (contacts + 1));
	for (long c = 0; c <= contacts; c++) starts[c] = 3 * c;
	if (coulomb) problem = frictionContactProblem_new_with_data(3, contacts, in_blocks(), q, mu);
	else problem = secondOrderConeLinearComplementarityProblem_new(n, contacts, in_blocks(), q, starts, mu);

	const double scale = residual(), began = now();
	while (residual() > atof(args[2]) * scale && sweeps < atoi(args[3])) {
		const int more = fmin(1 + sweeps / 50, atoi(args[3]) - sweeps);
		sweep(more);
		sweeps += more;
	}
	// A long search is its own timing, since its residuals count for nothing.
	double seconds = now() - began;
	if (sweeps < 5000) seconds = time_of(solve);
	finish(seconds, (double[]){sweeps, residual() / scale}, 2);
}

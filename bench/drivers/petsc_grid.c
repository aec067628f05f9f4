// PETSc's solve of the obstacle problem with the 5-point Laplacian and the load q,
// on a grid of k×k inner nodes that it can coarsen. Options are on the command line.
#include <petscdmda.h>
#include <petscsnes.h>

#include "driver.h"

static double *q, target;
static long k;
// A coarser grid is only a start, and needs fewer digits.
static PetscReal coarse_slack = 1e5;

static int on_boundary(const DMDALocalInfo *grid, PetscInt i, PetscInt j) {
	return i == 0 || j == 0 || i == grid->mx - 1 || j == grid->my - 1;
}

static PetscErrorCode function(DMDALocalInfo *grid, PetscScalar **x, PetscScalar **f, void *context) {
	const long last = grid->mx - 1, stride = (k + 1) / last;
	for (long j = 0; j <= last; j++) {
		for (long i = 0; i <= last; i++) {
			f[j][i] = 4 * x[j][i];
			if (on_boundary(grid, i, j)) continue;
			f[j][i] += stride * stride * q[(j * stride - 1) * k + i * stride - 1];
			f[j][i] -= (i > 1) * x[j][i - 1] + (i < last - 1) * x[j][i + 1] + (j > 1) * x[j - 1][i] + (j < last - 1) * x[j + 1][i];
		}
	}
	return 0;
}

// The matrix is constant, so it is filled once on each grid.
static PetscErrorCode jacobian(DMDALocalInfo *grid, PetscScalar **x, Mat a, Mat b, void *context) {
	static PetscInt filled;
	if (filled == grid->mx) return 0;
	filled = grid->mx;
	for (PetscInt j = 0; j < grid->my; j++) {
		for (PetscInt i = 0; i < grid->mx; i++) {
			const PetscInt row = j * grid->mx + i, steps[][2] = {{0, -1}, {-1, 0}, {1, 0}, {0, 1}};
			PetscInt col[5] = {row}, count = 1;
			const PetscScalar val[] = {4, -1, -1, -1, -1};
			for (int s = 0; s < 4 && !on_boundary(grid, i, j); s++) {
				if (!on_boundary(grid, i + steps[s][0], j + steps[s][1])) col[count++] = row + steps[s][1] * grid->mx + steps[s][0];
			}
			PetscCall(MatSetValues(b, 1, &row, count, col, val, INSERT_VALUES));
		}
	}
	PetscCall(MatAssemblyBegin(b, MAT_FINAL_ASSEMBLY));
	return MatAssemblyEnd(b, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode bounds(SNES snes, Vec lower, Vec upper) {
	PetscCall(VecSet(lower, 0));
	return VecSet(upper, PETSC_INFINITY);
}

// The test is ours: the residual has fallen to 1e-6 of that at zero.
static PetscErrorCode converged(SNES snes, PetscInt step, PetscReal x, PetscReal move, PetscReal residual, SNESConvergedReason *reason, void *context) {
	DM dm;
	DMDALocalInfo grid;
	PetscCall(SNESGetDM(snes, &dm));
	PetscCall(DMDAGetLocalInfo(dm, &grid));
	const long coarser_by = (k + 1) / (grid.mx - 1);
	*reason = step > 0 && residual <= target * (coarser_by > 1 ? coarser_by * coarse_slack : 1) ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
	return 0;
}

int main(int argc, char **argv) {
	long n;
	q = load("x", 8, &n), k = lround(sqrt(n));
	for (long i = 0; i < n; i++) target += q[i] < 0 ? q[i] * q[i] : 0;
	target = 1e-6 * sqrt(target);
	PetscInt cells = k + 1, refinements = 0;
	for (; cells % 2 == 0 && cells > 8; cells /= 2) refinements++;

	DM dm;
	SNES snes;
	Vec x;
	PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
	PetscCall(PetscOptionsGetReal(NULL, NULL, "-coarse_slack", &coarse_slack, NULL));
	double began = now();
	PetscCall(DMDACreate2d(PETSC_COMM_SELF, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR, cells + 1, cells + 1, 1, 1, 1, 1, NULL, NULL, &dm));
	PetscCall(DMSetUp(dm));
	PetscCall(DMDASNESSetFunctionLocal(dm, INSERT_VALUES, (DMDASNESFunction)function, NULL));
	PetscCall(DMDASNESSetJacobianLocal(dm, (DMDASNESJacobian)jacobian, NULL));
	PetscCall(SNESCreate(PETSC_COMM_SELF, &snes));
	PetscCall(SNESSetDM(snes, dm));
	PetscCall(SNESSetType(snes, SNESVINEWTONRSLS));
	PetscCall(SNESVISetComputeVariableBounds(snes, bounds));
	PetscCall(SNESSetGridSequence(snes, refinements));
	PetscCall(SNESSetFromOptions(snes));
	PetscCall(SNESSetConvergenceTest(snes, converged, NULL, NULL));
	PetscCall(DMCreateGlobalVector(dm, &x));
	PetscCall(SNESSolve(snes, NULL, x));
	double seconds = now() - began;

	const double *solution;
	PetscCall(SNESGetSolution(snes, &x));
	PetscCall(VecGetArrayRead(x, &solution));
	for (long i = 0; i < n; i++) q[i] = solution[(i / k + 1) * (k + 2) + i % k + 1];
	finish(seconds, q, n);
	return PetscFinalize();
}

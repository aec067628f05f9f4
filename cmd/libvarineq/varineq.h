/* varineq: solvers for monotone variational inequalities.
 *
 * Build the library with
 *
 *     go build -buildmode=c-shared -o libvarineq.so ./cmd/libvarineq
 *
 * and include this header, not the one that Go writes beside the library.
 *
 * A function that can fail returns VARINEQ_OK or an error code, and writes the
 * cause into *error unless that is NULL. None aborts the program, though none
 * can tell a wrong array length or a wild pointer.
 *
 * The library copies every array that it needs. The only pointers that it keeps
 * are the callback and context of a set or problem that is made from a function.
 * A set may be used by several threads at once, and a problem by one at a time.
 * As with any Go library, do not unload it or use it after fork().
 *
 * A callback runs on the thread that called the library, must keep no pointer
 * that it is given, and must return: no longjmp and no exception.
 */
#ifndef VARINEQ_H
#define VARINEQ_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
	VARINEQ_OK = 0,
	VARINEQ_BAD_INPUT = 1,
	VARINEQ_CALLBACK_FAILED = 2,
	VARINEQ_INTERNAL_ERROR = 3
};

typedef struct {
	char message[512];
} varineq_error;

/* Handles. Zero is never one. */
typedef uint64_t varineq_set;
typedef uint64_t varineq_problem;

/* Frees a set or a problem. Zero and a handle that was freed are ignored. */
void varineq_free(uint64_t handle);

/* Stores a function of x in value and returns 0, or returns anything else to give
 * up, which the call under way reports as VARINEQ_CALLBACK_FAILED. x and value
 * have n entries each and do not overlap. */
typedef int (*varineq_function)(int64_t n, const double *x, double *value, void *context);

/* A matrix in your own arrays: in the CSR form of varineq_problem_csr or, if
 * row_start is NULL, with every value row by row. */
typedef struct {
	int64_t rows, cols;
	const int64_t *row_start;
	const int32_t *column;
	const double *value;
} varineq_matrix;

/* Sets. */

/* {lower <= x <= upper}. Each array has n entries, which may be infinite, or is
 * NULL for no bounds. With n = 1 the bounds hold in any dimension. */
int varineq_set_box(int64_t n, const double *lower, const double *upper, varineq_set *set, varineq_error *error);

/* A set in any dimension: "free" or "orthant", which ignore the parameter;
 * "simplex", "ball" or "l1-ball" with that radius; or "cone" with that mu. */
int varineq_set_named(const char *name, double parameter, varineq_set *set, varineq_error *error);

/* {<normal, x> <= offset}, or = offset if equality is not zero. */
int varineq_set_plane(int64_t n, const double *normal, double offset, int equality, varineq_set *set, varineq_error *error);

/* The product of count cones of one size, each {|(x2, x3, ...)| <= mu x1}. */
int varineq_set_cones(int64_t count, const double *mu, int64_t size, varineq_set *set, varineq_error *error);

/* The set in which every run of size entries lies in block. */
int varineq_set_blocks(varineq_set block, int64_t size, varineq_set *set, varineq_error *error);

/* The product of count sets in the given dimensions. */
int varineq_set_product(int64_t count, const varineq_set *sets, const int64_t *sizes, varineq_set *set, varineq_error *error);

/* Your own closed convex set, whose point nearest to x is what project stores. */
int varineq_set_function(varineq_function project, void *context, varineq_set *set, varineq_error *error);

/* Stores the point of the set nearest to x in result, which may be x. */
int varineq_project(varineq_set set, int64_t n, const double *x, double *result, varineq_error *error);

/* Problems: F(x) = Mx + q over a set, which may be freed afterwards. A NULL q is zero. */

/* Row i of M has value[k] in column[k], for k from row_start[i] up to
 * row_start[i + 1]. Indices start at 0, and duplicates are summed. */
int varineq_problem_csr(int64_t n, const int64_t *row_start, const int32_t *column, const double *value,
                        const double *q, varineq_set set, varineq_problem *problem, varineq_error *error);

/* m holds M row by row. */
int varineq_problem_dense(int64_t n, const double *m, const double *q, varineq_set set,
                          varineq_problem *problem, varineq_error *error);

/* The game min over x, max over y of y'Ax + x'Mx/2 + q'(x, -y), where A is the
 * payoff and m may be NULL. The unknowns are x, one for each column of A, and then
 * y. A set of 0 gives each player a simplex of radius 1. */
int varineq_problem_game(const varineq_matrix *payoff, const varineq_matrix *m, const double *q, varineq_set set,
                         varineq_problem *problem, varineq_error *error);

/* Any monotone F. */
int varineq_problem_function(int64_t n, varineq_function f, void *context, varineq_set set,
                             varineq_problem *problem, varineq_error *error);

int varineq_update_q(varineq_problem problem, const double *q, varineq_error *error);

/* Adds lower <= Ax <= upper, in place of any earlier constraints. A is in CSR
 * form, and a NULL bound is infinite. */
int varineq_constrain(varineq_problem problem, int64_t rows, const int64_t *row_start, const int32_t *column,
                      const double *value, const double *lower, const double *upper, varineq_error *error);

/* Solving. */

/* The state of a solve that is under way. Later versions may add fields. */
typedef struct {
	int64_t iterations, nf, np;
	double seconds;
	double estimate; /* a cheap estimate of the current iterate's residual */
	double target;   /* the residual that the solve must reach */
	/* The best point so far. multipliers is NULL without constraints. */
	double residual;
	const double *x, *multipliers;
} varineq_progress;

/* How well a point solves a problem. Start from VARINEQ_QUALITY_INIT. */
typedef struct {
	size_t size;
	/* 1 or 0: the point lies in the set and meets the constraints, to the
	 * tolerance; and it solves the problem too. */
	int64_t feasible, converged;
	double distance;  /* from the set */
	double violation; /* the most by which a constraint is missed */
	double residual, residual_scale;
} varineq_quality;

#define VARINEQ_QUALITY_INIT {sizeof(varineq_quality), 0, 0, 0, 0, 0, 0}

/* Start from VARINEQ_OPTIONS_INIT, whose zeros mean the defaults. size lets
 * later versions add fields. */
typedef struct {
	size_t size;
	const char *method; /* "auto" */
	double step;
	double tol; /* 1e-6; -1 means none */
	double abs_tol;
	double time_limit; /* seconds; none */
	int64_t max_iter;  /* 1000000 */
	int64_t workers;   /* all cores */
	/* Non-zero spares auto the 20 vectors of Anderson acceleration. */
	int64_t no_anderson;
	/* If not NULL, one entry for each constraint: their start, and the result. */
	double *multipliers;
	/* If not NULL, room for the proof that comes with "infeasible": an entry for
	 * each unknown, and then for each constraint. */
	double *certificate;
	/* If not NULL, it is called about ten times a second on the calling thread,
	 * and a non-zero return ends the solve as "interrupted". */
	int (*should_stop)(void *context);
	void *context; /* for should_stop and progress */
	/* If not NULL, it is called at the start and after every iteration or short run
	 * of iterations. A non-zero return ends the solve as "interrupted". */
	int (*progress)(const varineq_progress *state, void *context);
	/* Non-zero keeps auto to its first-order engine. */
	int64_t first_order;
	/* The bytes that its other engines may take; by default what is free. */
	int64_t memory;
} varineq_options;

#define VARINEQ_OPTIONS_INIT {sizeof(varineq_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

/* This layout is final. */
typedef struct {
	/* "converged", "iteration_limit", "time_limit", "interrupted", "stalled",
	 * "diverged" or "infeasible". */
	char status[32];
	char detail[224];  /* what the method chose */
	char warning[256]; /* empty if there is none */
	int64_t converged; /* 1 or 0 */
	int64_t iterations, nf, np;
	double residual, residual_scale;
	double setup_seconds, solve_seconds;
} varineq_result;

/* Starts from x and stores the best point in x. A solve that does not converge
 * is no error: look at the result. options may be NULL. The problem keeps its
 * workspace for as long as the options stay the same. */
int varineq_solve(varineq_problem problem, double *x, const varineq_options *options, varineq_result *result, varineq_error *error);

/* varineq_problem_function, varineq_solve and varineq_free in one call. */
int varineq_solve_function(int64_t n, varineq_function f, void *context, varineq_set set, double *x,
                           const varineq_options *options, varineq_result *result, varineq_error *error);

/* Measures x as a solve would, whatever computed it. Of the options, which may be
 * NULL, it reads the tolerances, workers and multipliers. */
int varineq_check(varineq_problem problem, const double *x, const varineq_options *options, varineq_quality *quality,
                  varineq_error *error);

#ifdef __cplusplus
}
#endif

#endif

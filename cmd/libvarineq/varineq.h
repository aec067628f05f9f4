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
 * are the callbacks and context of a set or problem that is made from functions.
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
	/* Non-zero says that it holds one triangle, either, of a symmetric matrix. */
	int64_t triangle;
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

/* Declares that your own set is a product of blocks of size entries, which may
 * differ. It is still projected whole, but each block gets a step of its own. */
int varineq_set_separable(varineq_set own, int64_t size, varineq_set *set, varineq_error *error);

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

/* F(x) = (M + B' diag(weights) B)x + q, without forming the product. Either matrix
 * may be NULL. weights has an entry for each row of B, or is NULL for ones. */
int varineq_problem_affine(const varineq_matrix *m, const varineq_matrix *b, const double *weights, const double *q,
                           varineq_set set, varineq_problem *problem, varineq_error *error);

/* A square matrix that is known by its products. All but n and product may be zero,
 * but the more is given, the faster the solve. */
typedef struct {
	int64_t n;
	varineq_function product, transpose;
	void *context; /* for both */
	const double *diagonal;
	int64_t symmetric; /* a promise */
} varineq_operator;

int varineq_problem_operator(const varineq_operator *m, const double *q, varineq_set set,
                             varineq_problem *problem, varineq_error *error);

/* The game min over x, max over y of y'Ax + x'Mx/2 + q'(x, -y), where A is the
 * payoff and m may be NULL. The unknowns are x, one for each column of A, and then
 * y. A set of 0 gives each player a simplex of radius 1. */
int varineq_problem_game(const varineq_matrix *payoff, const varineq_matrix *m, const double *q, varineq_set set,
                         varineq_problem *problem, varineq_error *error);

/* Any monotone F. */
int varineq_problem_function(int64_t n, varineq_function f, void *context, varineq_set set,
                             varineq_problem *problem, varineq_error *error);

/* Adds lower <= Ax <= upper, in place of any earlier constraints. A is in CSR
 * form, and a NULL bound is infinite. */
int varineq_constrain(varineq_problem problem, int64_t rows, const int64_t *row_start, const int32_t *column,
                      const double *value, const double *lower, const double *upper, varineq_error *error);

/* Guides the multilevel engine of "auto", in place of any earlier guide. slow_modes
 * has a row for each unknown and up to 12 columns that M nearly annihilates, such as
 * rigid motions. coordinates stands for those: it has a column for each axis, and a
 * row for each unknown or node. At least one must be NULL. Like constraints, the
 * values are checked by the next call that needs them. */
int varineq_guide(varineq_problem problem, const varineq_matrix *slow_modes, const varineq_matrix *coordinates,
                  varineq_error *error);

/* Updates. They keep the problem's workspace and analysis. */

int varineq_update_q(varineq_problem problem, const double *q, varineq_error *error);

/* Start from VARINEQ_CHANGES_INIT. What stays NULL stays as it is. */
typedef struct {
	size_t size;
	const double *q;
	/* The set's bounds, one for each unknown, and infinite where the set is no box. */
	const double *set_lower, *set_upper;
	/* mu has one entry for each cone of the set, or one for all; cones counts them. */
	int64_t cones;
	const double *mu;
	const double *lower, *upper; /* of the constraints */
	/* New values in the old form: dense, or sparse with the same pattern, in which
	 * stored zeros count. a is the constraints' matrix, and b the Gram factor. */
	const varineq_matrix *m, *a, *b, *payoff;
	const double *weights;
	/* Non-zero says that the functions of a varineq_operator now give other values. */
	int64_t product;
	const double *diagonal; /* of an operator that was given one */
} varineq_changes;

#define VARINEQ_CHANGES_INIT {sizeof(varineq_changes), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

/* Makes all the changes or, after an error, none. */
int varineq_update(varineq_problem problem, const varineq_changes *changes, varineq_error *error);

/* MPS files. */

/* Minimize x'Mx/2 + q'x + constant over set_lower <= x <= set_upper, within
 * lower <= Ax <= upper. Later versions may add fields. */
typedef struct {
	const char *name;
	const char *warning; /* what other programs might read differently, or empty */
	/* 1 if the file asks for a maximum. m, q and constant are then its negatives. */
	int64_t maximize;
	varineq_matrix m, a; /* sparse; a.rows may be 0 */
	const double *q;
	double constant;
	const double *set_lower, *set_upper, *lower, *upper;
	const char *const *column_names, *const *row_names;
} varineq_program;

/* In bytes: the memory that reading may take, a line, and the content of a
 * compressed file. Zero is the default. */
typedef struct {
	int64_t max_memory, max_line, max_expanded;
} varineq_limits;

/* Reads a file in fixed or free format, plain or inside gzip or bzip2, or standard
 * input for "-". limits may be NULL. */
int varineq_read_mps(const char *path, const varineq_limits *limits, varineq_program **program, varineq_error *error);

/* Frees what varineq_read_mps made. NULL is ignored. */
void varineq_free_program(varineq_program *program);

/* The problem whose solutions are the optima. Its objective is reported as the file
 * states it. The program may be freed afterwards. */
int varineq_problem_program(const varineq_program *program, varineq_problem *problem, varineq_error *error);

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

/* What a solve tells beyond varineq_result. Start from VARINEQ_FINDINGS_INIT. */
typedef struct {
	size_t size;
	/* A test that the point fails: "residual", "stationarity", "constraints" or
	 * "complementarity". It is empty if the point passes all. */
	char failed_test[32];
	/* Where it fails most, or -1. Rows count from 0: the unknowns, then the constraints. */
	int64_t failed_row;
	double violation; /* the most by which a constraint is missed */
	/* 1 if M is symmetric. Then objective is x'Mx/2 + q'x, and gap its excess over
	 * the dual objective, or NaN over your own set. Otherwise both are NaN. */
	int64_t has_objective;
	double objective, gap;
	/* With the status "infeasible" it is "infeasible" or "unbounded", and else empty. */
	char cause[32];
	/* Those of varineq_result, with room for longer texts. */
	char detail[1024], warning[2048];
} varineq_findings;

#define VARINEQ_FINDINGS_INIT {sizeof(varineq_findings), "", 0, 0, 0, 0, 0, "", "", ""}

/* How well a point solves a problem. Start from VARINEQ_QUALITY_INIT. */
typedef struct {
	size_t size;
	/* 1 or 0: the point lies in the set and meets the constraints, to the
	 * tolerance; and it solves the problem too. */
	int64_t feasible, converged;
	double distance;  /* from the set */
	double violation; /* the most by which a constraint is missed */
	double residual, residual_scale;
	/* As in varineq_findings, at the nearest point of the set. */
	char failed_test[32];
	int64_t failed_row, has_objective;
	double objective, gap;
} varineq_quality;

#define VARINEQ_QUALITY_INIT {sizeof(varineq_quality), 0, 0, 0, 0, 0, 0, "", 0, 0, 0, 0}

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
	/* If not NULL, a solve fills it in. */
	varineq_findings *findings;
	/* Non-zero applies Coulomb's law to the set's cones, which must have 2 or 3
	 * unknowns, in place of its convex relaxation. */
	int64_t coulomb;
} varineq_options;

#define VARINEQ_OPTIONS_INIT {sizeof(varineq_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}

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
 * workspace for as long as the options stay the same, but for time_limit and the
 * pointers to arrays, findings and callbacks. */
int varineq_solve(varineq_problem problem, double *x, const varineq_options *options, varineq_result *result, varineq_error *error);

/* Does the set-up of a solve with these options ahead of time. If their time_limit or
 * should_stop cuts it short, *done is 0, and the next call or solve resumes it.
 * options and done may be NULL. */
int varineq_prepare(varineq_problem problem, const varineq_options *options, int64_t *done, varineq_error *error);

/* varineq_problem_function, varineq_solve and varineq_free in one call. */
int varineq_solve_function(int64_t n, varineq_function f, void *context, varineq_set set, double *x,
                           const varineq_options *options, varineq_result *result, varineq_error *error);

/* Measures x as a solve would, whatever computed it. Of the options, which may be
 * NULL, it reads the tolerances, coulomb, workers and multipliers. */
int varineq_check(varineq_problem problem, const double *x, const varineq_options *options, varineq_quality *quality,
                  varineq_error *error);

#ifdef __cplusplus
}
#endif

#endif

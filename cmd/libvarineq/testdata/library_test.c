/* Tests what the Python tests cannot reach: the header's own layouts, NULL
 * arguments, and callers that were compiled against an older header. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "varineq.h"

static varineq_error error;
static varineq_result result;
static varineq_set everywhere, orthant;

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == VARINEQ_OK)
#define REFUSED(call, cause) EXPECT((call) == VARINEQ_BAD_INPUT && strstr(error.message, cause))

static void expect(int holds, const char *condition, int line) {
	if (!holds) {
		fprintf(stderr, "line %d: %s does not hold; the last error is \"%s\"\n", line, condition, error.message);
		exit(1);
	}
}

static int near(const double *x, double first, double second) { return hypot(x[0] - first, x[1] - second) < 1e-4; }

/* F(x) = x - (3, 4). */
static varineq_problem pull(varineq_set set) {
	varineq_problem problem;
	OK(varineq_problem_dense(2, (double[]){1, 0, 0, 1}, (double[]){-3, -4}, set, &problem, &error));
	return problem;
}

/* x[0] + x[1] <= bound. */
static void limit_sum(varineq_problem problem, double bound) {
	OK(varineq_constrain(problem, 1, (int64_t[]){0, 2}, (int32_t[]){0, 1}, (double[]){1, 1}, NULL, &bound, &error));
}

static void test_options_of_the_first_release(void) {
	const size_t released = sizeof(size_t) + 5 * sizeof(void *) + 7 * 8;
	varineq_options options;
	double x[] = {0, 0};
	memset(&options, 0xff, sizeof options); /* what follows the old struct must not be read */
	memset(&options, 0, released);
	options.size = released;
	OK(varineq_solve(pull(orthant), x, &options, &result, &error));
	EXPECT(result.converged && near(x, 3, 4) && sizeof result == 576);
	options.size++;
	REFUSED(varineq_solve(pull(orthant), x, &options, &result, &error), "options.size");
}

static void test_game(void) {
	const varineq_matrix payoff = {.rows = 2, .cols = 3, .value = (double[]){1, 0, 9, 0, 3, 9}};
	varineq_problem game;
	double x[5] = {0};
	OK(varineq_problem_game(&payoff, NULL, NULL, 0, &game, &error));
	OK(varineq_solve(game, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 0.75, 0.25) && near(x + 3, 0.75, 0.25));
	REFUSED(varineq_problem_game(NULL, NULL, NULL, 0, &game, &error), "payoff is NULL");
	REFUSED(varineq_problem_game(&(varineq_matrix){.rows = -1}, NULL, NULL, 0, &game, &error), "out of range");
}

/* The context is a number, not an address. */
static int at_most(int64_t n, const double *x, double *value, void *context) {
	for (int64_t i = 0; i < n; i++) value[i] = fmin(x[i], (double)(uintptr_t)context);
	return x == value || !context;
}

static void test_own_set(void) {
	varineq_set set;
	double x[] = {1, 5};
	OK(varineq_set_function(at_most, (void *)2, &set, &error));
	OK(varineq_project(set, 2, x, x, &error));
	EXPECT(near(x, 1, 2));
	OK(varineq_solve(pull(set), x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 2, 2));
	OK(varineq_set_function(at_most, NULL, &set, &error));
	EXPECT(varineq_solve(pull(set), x, NULL, &result, &error) == VARINEQ_CALLBACK_FAILED);
	REFUSED(varineq_set_function(NULL, NULL, &set, &error), "NULL");
}

static int cubes(int64_t n, const double *x, double *value, void *context) {
	for (int64_t i = 0; i < n; i++) value[i] = x[i] * x[i] * x[i] - 8;
	return context != NULL;
}

static void test_function_with_constraints_and_check(void) {
	varineq_options options = VARINEQ_OPTIONS_INIT;
	varineq_quality quality = VARINEQ_QUALITY_INIT;
	varineq_problem problem;
	double x[] = {0, 0}, y = 0;
	options.multipliers = &y;
	OK(varineq_problem_function(2, cubes, NULL, everywhere, &problem, &error));
	limit_sum(problem, 2);
	OK(varineq_solve(problem, x, &options, &result, &error));
	EXPECT(result.converged && near(x, 1, 1) && fabs(y - 7) < 1e-4);
	OK(varineq_check(problem, x, &options, &quality, &error));
	EXPECT(quality.converged);
	OK(varineq_check(problem, (double[]){2, 3}, NULL, &quality, &error));
	EXPECT(!quality.feasible && !quality.converged && quality.violation == 3);
	quality.size = 0;
	REFUSED(varineq_check(problem, x, NULL, &quality, &error), "quality.size");
}

static int stop_after_three(const varineq_progress *state, void *context) {
	*(double *)context = state->x[1];
	return state->iterations >= 3 && !state->multipliers;
}

static void test_progress(void) {
	varineq_options options = VARINEQ_OPTIONS_INIT;
	double x[] = {0, 0}, last = -1;
	options.method = "prg";
	options.step = 1e-4;
	options.progress = stop_after_three;
	options.context = &last;
	OK(varineq_solve(pull(orthant), x, &options, &result, &error));
	EXPECT(!strcmp(result.status, "interrupted") && result.iterations >= 3 && last >= 0 && last <= x[1]);
}

static void test_triangle_and_gram(void) {
	const varineq_matrix upper = {.rows = 2, .cols = 2, .value = (double[]){2, 1, 0, 2}, .triangle = 1};
	const varineq_matrix b = {1, 2, (int64_t[]){0, 1}, (int32_t[]){1}, (double[]){2}, 0};
	varineq_problem problem;
	double x[] = {0, 0};
	/* The sum is [2 1; 1 14]. */
	OK(varineq_problem_affine(&upper, &b, (double[]){3}, (double[]){-4, -29}, everywhere, &problem, &error));
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 1, 2));
	REFUSED(varineq_problem_affine(NULL, NULL, NULL, NULL, everywhere, &problem, &error), "both NULL");
}

static int scale(int64_t n, const double *x, double *value, void *context) {
	for (int64_t i = 0; i < n; i++) value[i] = ((double *)context)[i] * x[i];
	return 0;
}

static void test_operator_over_a_separable_set(void) {
	double d[] = {1e3, 1e-3}, x[] = {0, 0};
	const varineq_operator m = {.n = 2, .product = scale, .transpose = scale, .context = d, .diagonal = d};
	varineq_changes changes = VARINEQ_CHANGES_INIT;
	varineq_problem problem;
	varineq_set own, separable;
	OK(varineq_set_function(at_most, (void *)2, &own, &error));
	OK(varineq_set_separable(own, 1, &separable, &error));
	OK(varineq_problem_operator(&m, (double[]){-1e3, -1}, separable, &problem, &error));
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 1, 2));
	d[1] = 2;
	changes.diagonal = d;
	OK(varineq_update(problem, &changes, &error));
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 1, 0.5));
	REFUSED(varineq_problem_operator(&(varineq_operator){.n = 2}, NULL, orthant, &problem, &error), "NULL");
}

static void test_updates_and_new_constraints(void) {
	const varineq_problem problem = pull(orthant);
	varineq_changes changes = VARINEQ_CHANGES_INIT;
	double x[] = {0, 0};
	int64_t done = 0;
	changes.set_upper = (double[]){0.5, INFINITY};
	changes.upper = (double[]){2};
	REFUSED(varineq_update(problem, &changes, &error), "no constraints");
	limit_sum(problem, 100);
	OK(varineq_prepare(problem, NULL, &done, &error));
	OK(varineq_update(problem, &changes, &error));
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(done && result.converged && near(x, 0.5, 1.5));
	limit_sum(problem, 3); /* replaces the updated constraint, and leaves the updated set */
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 0.5, 2.5));
	changes.size = 8;
	REFUSED(varineq_update(problem, &changes, &error), "changes.size");
}

static void test_findings(void) {
	varineq_findings findings = VARINEQ_FINDINGS_INIT;
	varineq_options options = VARINEQ_OPTIONS_INIT;
	varineq_quality quality = VARINEQ_QUALITY_INIT;
	const varineq_problem problem = pull(orthant);
	double x[] = {0, 0};
	options.findings = &findings;
	OK(varineq_solve(problem, x, &options, &result, &error));
	EXPECT(findings.has_objective && fabs(findings.objective + 12.5) < 1e-6 && fabs(findings.gap) < 1e-3);
	EXPECT(!findings.failed_test[0] && findings.failed_row == -1 && !findings.cause[0] && !strcmp(findings.detail, result.detail));
	OK(varineq_check(problem, (double[]){3, 0}, NULL, &quality, &error));
	EXPECT(quality.failed_test[0] && quality.failed_row == 1 && quality.objective == -4.5);
	limit_sum(problem, -1);
	OK(varineq_solve(problem, x, &options, &result, &error));
	EXPECT(!strcmp(findings.cause, "infeasible") && findings.violation >= 1);
	findings.size = 0;
	REFUSED(varineq_solve(problem, x, &options, &result, &error), "findings.size");
}

static void test_guide(void) {
	const varineq_matrix line = {.rows = 2, .cols = 1, .value = (double[]){0, 1}};
	const varineq_problem problem = pull(orthant);
	double x[] = {0, 0};
	OK(varineq_guide(problem, &line, &line, &error));
	REFUSED(varineq_solve(problem, x, NULL, &result, &error), "one or the other");
	OK(varineq_guide(problem, NULL, &line, &error));
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 3, 4));
}

static void test_freed_problem(void) {
	const varineq_changes changes = VARINEQ_CHANGES_INIT;
	const varineq_problem problem = pull(orthant);
	OK(varineq_update(problem, &changes, &error));
	varineq_free(problem);
	REFUSED(varineq_update(problem, &changes, &error), "freed");
	REFUSED(varineq_prepare(problem, NULL, NULL, &error), "freed");
	REFUSED(varineq_guide(problem, NULL, NULL, &error), "freed");
}

static void test_mps(void) {
	varineq_program *program;
	varineq_problem problem;
	double x[] = {0, 0};
	OK(varineq_read_mps("examples/c/plant.mps", NULL, &program, &error));
	EXPECT(program->maximize && program->m.rows == 2 && !strcmp(program->column_names[1], "windows"));
	OK(varineq_problem_program(program, &problem, &error));
	varineq_free_program(program);
	OK(varineq_solve(problem, x, NULL, &result, &error));
	EXPECT(result.converged && near(x, 2, 6));
	REFUSED(varineq_read_mps("no such file", NULL, &program, &error), "no such file");
	EXPECT(program == NULL);
	varineq_free_program(program);
}

int main(void) {
	OK(varineq_set_named("free", 0, &everywhere, &error));
	OK(varineq_set_named("orthant", 0, &orthant, &error));
	test_options_of_the_first_release();
	test_game();
	test_own_set();
	test_function_with_constraints_and_check();
	test_progress();
	test_triangle_and_gram();
	test_operator_over_a_separable_set();
	test_updates_and_new_constraints();
	test_findings();
	test_guide();
	test_freed_problem();
	test_mps();
	return 0;
}

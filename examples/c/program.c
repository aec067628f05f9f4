/* Solves the linear or quadratic program in an MPS file, by default plant.mps. It is
 * built as lcp.c is. */
#include <stdio.h>
#include <stdlib.h>

#include "varineq.h"

static varineq_error error;

static void check(int code) {
	if (code != VARINEQ_OK) {
		fprintf(stderr, "varineq: %s\n", error.message);
		exit(1);
	}
}

int main(int argc, char **argv) {
	varineq_program *program;
	varineq_problem problem;
	varineq_result result;
	varineq_findings findings = VARINEQ_FINDINGS_INIT;
	varineq_options options = VARINEQ_OPTIONS_INIT;
	options.tol = 1e-8;
	options.findings = &findings;

	check(varineq_read_mps(argc > 1 ? argv[1] : "examples/c/plant.mps", NULL, &program, &error));
	check(varineq_problem_program(program, &problem, &error));
	double *x = calloc(program->m.rows, sizeof *x);
	if (!x) return 1;
	check(varineq_solve(problem, x, &options, &result, &error));

	if (result.converged) {
		printf("%s has the optimum %.4f\n", program->name, findings.objective);
		for (int64_t i = 0; i < program->m.rows; i++) printf("%s = %.4f\n", program->column_names[i], x[i]);
	} else if (findings.cause[0]) {
		printf("%s is %s\n", program->name, findings.cause);
	} else {
		printf("%s ended as %s, and fails the test of %s\n", program->name, result.status, findings.failed_test);
	}

	free(x);
	varineq_free(problem);
	varineq_free_program(program);
	return !result.converged;
}

/* Model predictive control of a cart whose limit on force keeps changing. One problem
 * serves all the steps: each gets a new q and new bounds, and starts from the last
 * plan. It is built as lcp.c is, with -lm. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "varineq.h"

enum { horizon = 30, steps = 100 };
static const double dt = 0.1, effort = 0.3;

static varineq_error error;
static double m[horizon][horizon], q[horizon], lower[horizon], upper[horizon];

static void check(int code) {
	if (code != VARINEQ_OK) {
		fprintf(stderr, "varineq: %s\n", error.message);
		exit(1);
	}
}

/* How far a unit of force during step j has moved the cart by the end of step k. */
static double response(int k, int j) { return k < j ? 0 : (k - j + 0.5) * dt * dt; }

/* The cost is half the sum of the squares of the positions and of effort * force. */
static void fill_matrix(void) {
	for (int i = 0; i < horizon; i++) {
		m[i][i] = effort * effort;
		for (int j = 0; j < horizon; j++)
			for (int k = 0; k < horizon; k++) m[i][j] += response(k, i) * response(k, j);
	}
}

static void fill_step(int step, double position, double speed) {
	for (int i = 0; i < horizon; i++) {
		upper[i] = 1 + 0.5 * sin(0.1 * (step + i + 1));
		lower[i] = -upper[i];
		q[i] = 0;
		for (int k = 0; k < horizon; k++) q[i] += response(k, i) * (position + speed * dt * (k + 1));
	}
}

/* Reports whether projected Gauss-Seidel finds the same plan. */
static int is_confirmed(const double *plan) {
	double x[horizon] = {0};
	for (int sweep = 0; sweep < 1000; sweep++)
		for (int i = 0; i < horizon; i++) {
			double slope = q[i];
			for (int j = 0; j < horizon; j++) slope += m[i][j] * x[j];
			x[i] = fmin(fmax(x[i] - slope / m[i][i], lower[i]), upper[i]);
		}
	for (int i = 0; i < horizon; i++)
		if (!(fabs(x[i] - plan[i]) < 1e-5)) return 0;
	return 1;
}

int main(void) {
	double position = 5, speed = 0, plan[horizon] = {0};
	int confirmed = 0;
	varineq_set box;
	varineq_problem problem;
	varineq_result result;
	varineq_options options = VARINEQ_OPTIONS_INIT;
	varineq_changes changes = VARINEQ_CHANGES_INIT;
	options.tol = 1e-9;
	changes.q = q;
	changes.set_lower = lower;
	changes.set_upper = upper;

	fill_matrix();
	check(varineq_set_box(horizon, NULL, NULL, &box, &error));
	check(varineq_problem_dense(horizon, &m[0][0], NULL, box, &problem, &error));
	check(varineq_prepare(problem, &options, NULL, &error));

	for (int step = 0; step < steps; step++) {
		fill_step(step, position, speed);
		check(varineq_update(problem, &changes, &error));
		check(varineq_solve(problem, plan, &options, &result, &error));
		confirmed += result.converged && is_confirmed(plan);
		position += dt * speed + dt * dt / 2 * plan[0];
		speed += dt * plan[0];
		memmove(plan, plan + 1, (horizon - 1) * sizeof plan[0]);
	}
	printf("%d of %d plans are confirmed, and the cart is %.2f from its goal\n", confirmed, steps, fabs(position));

	varineq_free(problem);
	varineq_free(box);
	return confirmed != steps;
}

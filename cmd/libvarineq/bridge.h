/* What cgo cannot say: const, and a call through a pointer. The types make the
 * compiler check the exported functions against varineq.h. */
#pragma once
#include "varineq.h"

typedef const char const_char;
typedef const double const_double;
typedef const int32_t const_int32;
typedef const int64_t const_int64;
typedef const varineq_set const_set;
typedef const varineq_matrix const_matrix;
typedef const varineq_operator const_operator;
typedef const varineq_changes const_changes;
typedef const varineq_limits const_limits;
typedef const varineq_program const_program;
typedef const varineq_options const_options;

/* The size of varineq_options in the first release. */
enum { first_options_size = offsetof(varineq_options, progress) };

static inline int call_function(varineq_function f, int64_t n, const double *x, double *value, uintptr_t context) {
	return f(n, x, value, (void *)context);
}

static inline uintptr_t this_thread(void) {
	static _Thread_local char mark;
	return (uintptr_t)&mark;
}

static inline int call_should_stop(const varineq_options *options) { return options->should_stop(options->context); }

static inline int call_progress(const varineq_options *options, varineq_progress state, const double *x, const double *multipliers) {
	state.x = x;
	state.multipliers = multipliers;
	return options->progress(&state, options->context);
}

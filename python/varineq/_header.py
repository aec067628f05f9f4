"""The types of varineq.h."""

from ctypes import CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p


class CMatrix(Structure):
    _fields_ = [
        ("rows", c_int64), ("cols", c_int64), ("row_start", c_void_p), ("column", c_void_p), ("value", c_void_p),
        ("triangle", c_int64),
    ]


class CProgress(Structure):
    _fields_ = [
        ("iterations", c_int64), ("nf", c_int64), ("np", c_int64),
        ("seconds", c_double), ("estimate", c_double), ("target", c_double), ("residual", c_double),
        ("x", c_void_p), ("multipliers", c_void_p),
    ]


FUNCTION = CFUNCTYPE(c_int, c_int64, c_void_p, c_void_p, c_void_p)
SHOULD_STOP = CFUNCTYPE(c_int, c_void_p)
PROGRESS = CFUNCTYPE(c_int, POINTER(CProgress), c_void_p)


class COperator(Structure):
    _fields_ = [
        ("n", c_int64), ("product", FUNCTION), ("transpose", FUNCTION), ("context", c_void_p),
        ("diagonal", c_void_p), ("symmetric", c_int64),
    ]


class CChanges(Structure):
    _fields_ = [
        ("size", c_size_t), ("q", c_void_p), ("set_lower", c_void_p), ("set_upper", c_void_p),
        ("cones", c_int64), ("mu", c_void_p), ("lower", c_void_p), ("upper", c_void_p),
        ("m", POINTER(CMatrix)), ("a", POINTER(CMatrix)), ("b", POINTER(CMatrix)), ("payoff", POINTER(CMatrix)),
        ("weights", c_void_p), ("product", c_int64), ("diagonal", c_void_p),
    ]


class CProgram(Structure):
    _fields_ = [
        ("name", c_char_p), ("warning", c_char_p), ("maximize", c_int64), ("m", CMatrix), ("a", CMatrix),
        ("q", c_void_p), ("constant", c_double),
        ("set_lower", c_void_p), ("set_upper", c_void_p), ("lower", c_void_p), ("upper", c_void_p),
        ("column_names", POINTER(c_char_p)), ("row_names", POINTER(c_char_p)),
    ]


class CLimits(Structure):
    _fields_ = [("max_memory", c_int64), ("max_line", c_int64), ("max_expanded", c_int64)]


class CFindings(Structure):
    _fields_ = [
        ("size", c_size_t), ("failed_test", c_char * 32), ("failed_row", c_int64), ("violation", c_double),
        ("has_objective", c_int64), ("objective", c_double), ("gap", c_double),
        ("cause", c_char * 32), ("detail", c_char * 1024), ("warning", c_char * 2048),
    ]


class COptions(Structure):
    _fields_ = [
        ("size", c_size_t), ("method", c_char_p),
        ("step", c_double), ("tol", c_double), ("abs_tol", c_double), ("time_limit", c_double),
        ("max_iter", c_int64), ("workers", c_int64), ("no_anderson", c_int64),
        ("multipliers", c_void_p), ("certificate", c_void_p), ("should_stop", SHOULD_STOP), ("context", c_void_p),
        ("progress", PROGRESS), ("first_order", c_int64), ("memory", c_int64), ("findings", POINTER(CFindings)),
        ("coulomb", c_int64),
    ]


class CResult(Structure):
    _fields_ = [
        ("status", c_char * 32), ("detail", c_char * 224), ("warning", c_char * 256),
        ("converged", c_int64), ("iterations", c_int64), ("nf", c_int64), ("np", c_int64),
        ("residual", c_double), ("residual_scale", c_double), ("setup_seconds", c_double), ("solve_seconds", c_double),
    ]


class CQuality(Structure):
    _fields_ = [
        ("size", c_size_t), ("feasible", c_int64), ("converged", c_int64),
        ("distance", c_double), ("violation", c_double), ("residual", c_double), ("residual_scale", c_double),
        ("failed_test", c_char * 32), ("failed_row", c_int64),
        ("has_objective", c_int64), ("objective", c_double), ("gap", c_double),
    ]

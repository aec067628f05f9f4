// Times Clp on the program in an MPS file, without the reading. The arguments are
// "simplex" or "barrier", the file, and a limit in whole seconds. The result is
// Clp's status and its objective.
#include <Clp_C_Interface.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int main(int argc, char **argv) {
	if (argc != 4) return 2;
	// Clp prints some messages at any log level.
	FILE *answer = fdopen(dup(STDOUT_FILENO), "w");
	if (!answer || dup2(STDERR_FILENO, STDOUT_FILENO) < 0) return 1;
	Clp_Simplex *model = Clp_newModel();
	Clp_setLogLevel(model, 0);
	if (Clp_readMps(model, argv[2], 0, 0)) return 1;

	// Its own limit is not heeded on quadratic programs.
	alarm(atoi(argv[3]));
	double began = omp_get_wtime();
	if (strcmp(argv[1], "barrier") == 0)
		Clp_initialBarrierSolve(model);
	else
		Clp_initialSolve(model);
	double seconds = omp_get_wtime() - began;

	double result[] = {Clp_status(model), Clp_objectiveValue(model)};
	FILE *out = fopen("out", "wb");
	if (!out || fwrite(result, sizeof result, 1, out) != 1 || fclose(out)) return 1;
	fprintf(answer, "%g\n", seconds);
	return fclose(answer) != 0;
}

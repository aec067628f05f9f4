package sparse

import "github.com/varineq/varineq/internal/packing"

func init() {
	packing.Sparse = packing.Functions[CSR, Packed]{
		Consume:           consume,
		Fingerprint:       (*CSR).patternHash,
		PackedFingerprint: (*Packed).patternHash,
		Rounds:            (*Packed).rounds,
		MulRowsRounded:    (*Packed).mulRowsRounded,
	}
}

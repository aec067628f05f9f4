package matio

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// longDoubles reads NumPy's dtype f16. That is the 80-bit format on x86, with six
// bytes of anything after it, and IEEE binary128 on arm64 and elsewhere. The file
// does not say which, so both readings are made and the values decide.
type longDoubles struct {
	order binary.ByteOrder
	quads []float64

	// What each reading has met that is no float64.
	extendedMalformed, extendedOutOfRange, quadOutOfRange bool
	// witnesses are different values that are ordinary numbers in the 80-bit format.
	witnesses []float64
}

const (
	longBias     = 16383
	longInfinite = 0x7fff
	// One binary128 in 32 passes for an ordinary 80-bit number, so this many do not.
	enoughWitnesses = 5
)

// fitsFloat64 reports whether a biased exponent is within the range of a float64.
func fitsFloat64(exponent int) bool { return exponent-longBias >= -1074 && exponent-longBias <= 1023 }

// decode returns the 80-bit reading of an entry, and keeps the other.
func (l *longDoubles) decode(b []byte) float64 {
	if l.order == binary.BigEndian {
		slices.Reverse(b[:16])
	}
	low, high := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])
	l.quads = append(l.quads, l.fromQuad(low, high))
	return l.fromExtended(low, uint16(high))
}

func (l *longDoubles) fromExtended(significand uint64, top uint16) float64 {
	exponent := int(top & longInfinite)
	v := assemble(top, significand)
	switch {
	case exponent == 0 && significand == 0:
	case exponent == 0 || significand>>63 == 0:
		l.extendedMalformed = true
	case exponent == longInfinite:
	case !fitsFloat64(exponent):
		l.extendedOutOfRange = true
	case len(l.witnesses) < enoughWitnesses && !slices.Contains(l.witnesses, v):
		l.witnesses = append(l.witnesses, v)
	}
	return v
}

func (l *longDoubles) fromQuad(low, high uint64) float64 {
	top := uint16(high >> 48)
	if exponent := int(top & longInfinite); !fitsFloat64(exponent) && exponent != longInfinite && high<<1|low != 0 {
		l.quadOutOfRange = true
	}
	significand := 1<<63 | high<<15 | low>>49
	if low<<15 != 0 {
		significand |= 1 // so that the bits that are cut off still break a tie
	}
	return assemble(top, significand)
}

// assemble rounds a number whose sign and exponent are in top, and whose
// significand has its point after the first bit.
func assemble(top uint16, significand uint64) float64 {
	exponent := int(top & longInfinite)
	if exponent == longInfinite && significand<<1 != 0 {
		return math.NaN()
	}
	return (1 - 2*float64(top>>15)) * math.Ldexp(float64(significand), exponent-longBias-63)
}

// settle takes the 80-bit readings, and leaves the right ones in their place.
func (l *longDoubles) settle(values []float64) error {
	isExtended, isQuad := !l.extendedMalformed && !l.extendedOutOfRange, !l.quadOutOfRange
	switch {
	case !l.extendedMalformed && len(l.witnesses) == enoughWitnesses, isExtended && (!isQuad || slices.Equal(values, l.quads)):
		return nil
	case isQuad && !isExtended:
		copy(values, l.quads)
		return nil
	}
	return errors.New("the dtype longdouble differs between processors, and these values do not show which wrote them; convert it there with astype(float)")
}

package matfile_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/varineq/varineq/internal/testkit/plain"
	"github.com/varineq/varineq/problems/matfile"
)

func TestLongDoublesAreReadRightlyOrRefused(t *testing.T) {
	// Each entry is written with its most significant byte first.
	const (
		quadTenth, quadMinusTwo, quadInf = "3ffb999999999999999999999999999a", "c0000000000000000000000000000000", "7fff0000000000000000000000000000"
		x86Tenth, x86Zero                = "00007f3a51c23ffbcccccccccccccccd", "00007f3a51c200000000000000000000"
		zero, powerPCOne                 = "00000000000000000000000000000000", "00000000000000003ff0000000000000"
	)
	for _, test := range []struct {
		entries []string
		want    []float64
	}{
		{[]string{quadTenth, quadMinusTwo, zero, quadInf}, []float64{0.1, -2, 0, math.Inf(1)}},
		{[]string{x86Tenth, x86Zero}, []float64{0.1, 0}},
		{[]string{x86Zero}, []float64{0}},
		{[]string{zero}, []float64{0}},
		{[]string{quadMinusTwo}, nil}, // on x86 this is a zero with stale padding
		{[]string{powerPCOne}, nil},
	} {
		for _, dtype := range []string{"<f16", ">f16"} {
			text := npyHeader(dtype, fmt.Sprint(len(test.entries), ","))
			for _, entry := range test.entries {
				b := plain.Must(hex.DecodeString(entry))
				if dtype[0] == '<' {
					slices.Reverse(b)
				}
				text += string(b)
			}
			got, err := matfile.DecodeVector(strings.NewReader(text), matfile.Options{AllowInf: true})
			if !slices.Equal(got, test.want) || test.want == nil && (err == nil || !strings.Contains(err.Error(), "astype(float)")) {
				t.Errorf("%s %v: got %v, %v", dtype, test.entries, got, err)
			}
		}
	}
}

func TestGzipMembersAndPadding(t *testing.T) {
	padding := strings.Repeat("\x00", 5000)
	for _, text := range []string{gzipped("1\n2\n") + padding, gzipped("1\n") + gzipped("") + padding + gzipped("2\n")} {
		if got, err := matfile.DecodeVector(strings.NewReader(text), matfile.Options{}); err != nil || !slices.Equal(got, []float64{1, 2}) {
			t.Errorf("got %v, %v", got, err)
		}
	}
	if got, err := matfile.DecodeVector(strings.NewReader(gzipped("1\n2\n")+padding+"3\n4\n5\n6\n7\n8\n"), matfile.Options{}); err == nil {
		t.Errorf("text after the padding was lost: got %v", got)
	}
}

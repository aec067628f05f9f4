package main

import (
	"encoding/xml"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
)

func TestThePyramidStandsUntilItIsHitAndNothingOverlaps(t *testing.T) {
	s := newScene()
	snapshots, warm, err := simulate(s, true)
	if err != nil {
		t.Fatal(err)
	}
	const top = 13
	moved := func(frame int) float64 {
		return r3.Norm(r3.Sub(snapshots[frame][top].centre, snapshots[0][top].centre))
	}
	if moved(1) > 1e-4 || moved(frames-1) < radius {
		t.Errorf("the top moves by %g before the blow, and by %g in all", moved(1), moved(frames-1))
	}
	for _, spheres := range snapshots {
		for _, pair := range s.pairs {
			if distance, _ := gap(spheres, pair); distance < -1e-3*radius {
				t.Errorf("the pair %v overlaps by %g", pair, -distance)
			}
		}
	}
	if _, cold, err := simulate(newScene(), false); err != nil || warm >= cold {
		t.Errorf("warm starts take %d iterations, and cold ones %d (%v)", warm, cold, err)
	}

	var picture struct {
		Circles []struct{} `xml:"svg>circle"`
	}
	if err := xml.Unmarshal([]byte(draw(snapshots)), &picture); err != nil || len(picture.Circles) != frames*len(s.spheres) {
		t.Errorf("the picture has %d circles (%v)", len(picture.Circles), err)
	}
}

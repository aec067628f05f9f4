package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// draw returns the snapshots from the side, in two columns. Lengths are in metres.
func draw(snapshots [][]sphere) string {
	const width, height, pixels = 2.6, 1.1, 180
	var svg strings.Builder
	rows := float64((len(snapshots) + 1) / 2)
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%.0f" viewBox="0 0 %.2f %.2f" stroke-width="0.006">`+"\n", 2*width*pixels, 2*width, rows*height)
	for k, spheres := range snapshots {
		fmt.Fprintf(&svg, `<svg x="%.2f" y="%.2f" width="%.2f" height="%.2f" viewBox="-1.1 -1.05 %[3]f %[4]f">`+"\n", float64(k%2)*width, float64(k/2)*height, width, height)
		fmt.Fprintf(&svg, `<path d="M-1.05 0H1.45" stroke="black"/><text transform="translate(1.1 -0.85) scale(0.006)">%.2f s</text>`+"\n", float64(k*stepsPerFrame)*timeStep)
		for _, body := range slices.SortedFunc(slices.Values(spheres), func(a, b sphere) int { return cmp.Compare(b.centre.Y, a.centre.Y) }) {
			colour := "lightsteelblue"
			if body.mass > 1 {
				colour = "tomato"
			}
			fmt.Fprintf(&svg, `<circle cx="%.3f" cy="%.3f" r="%g" fill="%s" stroke="black"/>`+"\n", body.centre.X, -body.centre.Z, radius, colour)
		}
		svg.WriteString("</svg>\n")
	}
	return svg.String() + "</svg>\n"
}

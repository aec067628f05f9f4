// Package chart draws line plots to SVG, PNG and PDF files.
package chart

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/varineq/varineq/cmd/internal/report"
	"github.com/varineq/varineq/internal/files/atomicfile"
)

// Line is a named curve.
type Line struct {
	Name string
	X, Y []float64
}

// Add appends a point.
func (l *Line) Add(x, y float64) { l.X, l.Y = append(l.X, x), append(l.Y, y) }

// Panel is one plot. Points that a logarithmic axis cannot show are left out.
type Panel struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Lines                 []Line
}

func formatOf(path string) (string, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	if !slices.Contains([]string{"svg", "png", "pdf"}, format) {
		return "", fmt.Errorf("cannot write %s: the name of a plot must end in .svg, .png or .pdf", path)
	}
	return format, nil
}

// CheckPath returns the error that Write would meet before it draws.
func CheckPath(path string) error {
	if _, err := formatOf(path); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

// Write draws the panels side by side, in the format that the extension names.
func Write(path string, panels ...Panel) error {
	const width, height, gap = 14 * vg.Centimeter, 10 * vg.Centimeter, 4 * vg.Millimeter
	format, err := formatOf(path)
	if err != nil {
		return err
	}
	canvas, err := draw.NewFormattedCanvas(width*vg.Length(len(panels)), height, format)
	if err != nil {
		return err
	}
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * gap, PadLeft: gap, PadRight: gap, PadTop: gap, PadBottom: gap}
	for i, panel := range panels {
		p, err := panel.plot()
		if err != nil {
			return err
		}
		p.Draw(tiles.At(draw.New(canvas), i, 0))
	}
	return atomicfile.Write(path, func(w io.Writer) error { _, err := canvas.WriteTo(w); return err })
}

func (panel Panel) plot() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Top = panel.Title, panel.XLabel, panel.YLabel, true
	p.Add(plotter.NewGrid())
	shows := func(v float64, log bool) bool { return math.Abs(v) < 1e300 && (!log || v > 1e-300) }
	for i, l := range panel.Lines {
		var points plotter.XYs
		for k, x := range l.X {
			if shows(x, panel.LogX) && shows(l.Y[k], panel.LogY) {
				points = append(points, plotter.XY{X: x, Y: l.Y[k]})
			}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width, marks.Color = plotutil.DarkColors[i%len(plotutil.DarkColors)], vg.Points(1.2), plotutil.DarkColors[i%len(plotutil.DarkColors)]
		line.Dashes = plotutil.Dashes(i / len(plotutil.DarkColors))
		if p.Add(line); len(points) < 20 {
			p.Add(marks)
		}
		p.Legend.Add(l.Name, line)
	}
	setScale(&p.X, panel.LogX)
	setScale(&p.Y, panel.LogY)
	return p, nil
}

// setScale makes a logarithmic axis span whole decades, and starts another at zero.
func setScale(axis *plot.Axis, log bool) {
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 1, 1
	}
	if !log {
		axis.Min = min(axis.Min, 0)
		return
	}
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: 1}
	axis.Min, axis.Max = math.Pow(10, math.Floor(math.Log10(axis.Min))), math.Pow(10, math.Floor(math.Log10(axis.Max))+1)
}

// WriteConvergence draws the residual of each named history against the values
// of F and against time.
func WriteConvergence(path, title string, names []string, histories []report.History) error {
	byWork := Panel{Title: title, XLabel: "values of F", YLabel: "residual", LogY: true}
	byTime := Panel{Title: title, XLabel: "seconds", YLabel: "residual", LogY: true}
	for i, history := range histories {
		work, time := Line{Name: names[i]}, Line{Name: names[i]}
		for _, s := range history {
			work.Add(float64(s.NF), s.Estimate)
			time.Add(s.Seconds, s.Estimate)
		}
		byWork.Lines, byTime.Lines = append(byWork.Lines, work), append(byTime.Lines, time)
	}
	return Write(path, byWork, byTime)
}

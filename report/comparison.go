// This file puts the page of a comparison together.

package report

import (
	"maps"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func comparisonPage(c *result.Comparison, level detail) *page {
	p := studyPage(c.Study)
	if c.A.Model != c.B.Model {
		p.Title = c.A.Model + " and " + c.B.Model
	}
	shared := maps.Clone(c.A.Params)
	maps.DeleteFunc(shared, func(name string, value any) bool { return paramText(value) != paramText(c.B.Params[name]) })
	p.Params = paramList(shared, nil)
	p.Facts = studyFacts("A is "+c.A.Label+", and B is "+c.B.Label+". "+readable.Plural(c.Pairs, "pair")+
		" of runs on common random numbers", c.Study)
	p.Findings = slices.Concat(p.Findings, []finding{{plain, "Verdict:", c.Verdict}}, warningFindings(c.Warnings))

	headline := slices.DeleteFunc(slices.Clone(c.Headline[:min(len(c.Headline), level.rows)]), func(name string) bool {
		_, ok := c.Differences[name]
		return !ok
	})
	main := section{Title: "Differences", Tables: []table{differenceTable(c, headline)}}
	if f := differenceFigure(c, headline); level.full && len(f.Curves) > 0 {
		main.Figures = []figure{f}
	}
	p.add(main)

	others := clearDifferences(c)
	shown := largest(others, level.rows/2, func(name string) float64 { return math.Abs(relative(c.Differences[name])) })
	p.add(section{Title: "Other clear differences", Tables: []table{differenceTable(c, shown)}, Note: strings.TrimSpace(
		moreNote(len(others)-len(shown)) + " Among many metrics, a few small differences will look clear by chance.")})
	return p
}

// clearDifferences names the means and rates beyond the headline whose interval leaves out 0.
func clearDifferences(c *result.Comparison) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.Differences)), func(name string) bool {
		verdict, field := c.Differences[name].Verdict, name[strings.LastIndexByte(name, '.')+1:]
		return verdict != result.Lower && verdict != result.Higher || slices.Contains(c.Headline, name) || repeatsItsWhole(c, name) ||
			!slices.Contains([]string{"mean", "p99", "utilization", "throughput", "dropped"}, field)
	})
}

// repeatsItsWhole reports whether a metric is that of an only class, as cpu[request].wait.mean may be.
func repeatsItsWhole(c *result.Comparison, name string) bool {
	open, shut := strings.LastIndexByte(name, '['), strings.LastIndexByte(name, ']')
	if open < 0 || shut < open {
		return false
	}
	whole, ok := c.Differences[name[:open]+name[shut+1:]]
	return ok && whole.Change.Value == c.Differences[name].Change.Value
}

// relative returns the change as a share of A's value.
func relative(d result.Difference) float64 { return d.Change.Value / math.Abs(d.A.Value) }

func differenceTable(c *result.Comparison, names []string) table {
	t := table{Columns: columns(1, "metric", "A", "B", "B - A", "relative", "B is")}
	t.Columns[5].Text = true
	for _, name := range names {
		d := c.Differences[name]
		var share string
		if readable.Finite(relative(d)) {
			share = signed(relative(d), readable.Fixed(100*relative(d), 1)+"%")
		}
		verdict := string(d.Verdict)
		switch d.Verdict {
		case result.Same:
			verdict = "the same"
		case result.Unclear:
			verdict = "not clearly different"
		}
		t.Rows = append(t.Rows, row{Cells: []cell{{Text: name}, {Text: valueOf(name, d.A.Unit, d.A.Value)},
			{Text: valueOf(name, d.B.Unit, d.B.Value)}, change(name, d.Change), {Text: share}, {Text: verdict}}})
	}
	return t
}

// differenceFigure draws each change with its interval, in percent so that all fit one axis.
func differenceFigure(c *result.Comparison, names []string) figure {
	f := figure{Title: "From " + c.A.Label + " to " + c.B.Label, Wide: true,
		X: axis{Label: "change, as a share of A", Share: true, Roomy: true}, Marks: []mark{{}},
		Caption: "A line is a confidence interval. Where it reaches 0, the difference is not clear, and is drawn in grey."}
	for _, name := range slices.Backward(names) {
		d := c.Differences[name]
		if !drawable(relative(d)) {
			continue
		}
		y, colour := float64(len(f.Y.Names)), dark
		if d.Verdict == result.Lower || d.Verdict == result.Higher {
			colour = 0
		}
		f.Y.Names = append(f.Y.Names, name)
		f.Curves = append(f.Curves, curve{Colour: colour, Dots: true, Points: []point{{X: relative(d), Y: y}}})
		if span, base := d.Change.Interval, math.Abs(d.A.Value); span != nil {
			f.Curves = append(f.Curves, curve{Colour: colour, Points: []point{{X: span.Low / base, Y: y}, {X: span.High / base, Y: y}}})
		}
	}
	return f
}

// This file puts the page of a comparison together.

package report

import (
	"cmp"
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
	p.Facts = studyFacts(sidesFact(c), c.Study)
	p.Findings = slices.Concat(p.Findings, []finding{{plain, "Verdict:", c.Verdict}}, limitFindings(c.Limit),
		sideFindings(c), warningFindings(c.Warnings))

	headline := slices.DeleteFunc(slices.Clone(c.Headline[:min(len(c.Headline), level.rows)]), func(name string) bool {
		_, ok := c.Differences[name]
		return !ok
	})
	main := section{Title: "Differences", Tables: []table{differenceTable(c, headline)}, Note: familyNote(c)}
	if f := differenceFigure(c, headline); level.full && len(f.Curves) > 0 {
		main.Figures = []figure{f}
	}
	p.add(main)

	others := clearDifferences(c)
	shown := largest(others, level.rows/2, func(name string) float64 { return math.Abs(relative(c.Differences[name])) })
	note := moreNote(len(others) - len(shown))
	if c.Standing == "" { // an earlier release tested each metric by itself
		note = strings.TrimSpace(note + " Among many metrics, a few small differences will look clear by chance.")
	}
	p.add(section{Title: "Other clear differences", Tables: []table{differenceTable(c, shown)}, Note: note})
	return p
}

func sidesFact(c *result.Comparison) string {
	sides := "A is " + c.A.Label + ", and B is " + c.B.Label
	switch {
	case c.A.Stored && c.B.Runs > 0:
		return sides + ". A is a stored result, so it is not paired with the " + readable.Plural(c.B.Runs, "run") + " of B"
	case c.Pairs > 0:
		return sides + ". " + readable.Plural(c.Pairs, "pair") + " of runs on common random numbers"
	}
	return sides
}

func limitFindings(limit *result.Limit) []finding {
	if limit == nil {
		return nil
	}
	verb := map[result.Outcome]string{result.Met: "passed", result.Missed: "failed"}[limit.Verdict]
	lead := "Check " + cmp.Or(verb, "undecided") + ", with a limit of " + paramText(100*limit.Share) + "% worse:"
	return []finding{{cmp.Or(outcomeTones[limit.Verdict], undecided), lead, sentence(limit.Reason)}}
}

// sideFindings states each requirement, with its outcome on each side. The mark is that of B.
func sideFindings(c *result.Comparison) []finding {
	sides := []judgement{c.A.Requirements, c.B.Requirements}
	return readable.Each(requirementTexts(sides), func(text string) finding {
		a, b := sides[0].of(text), sides[1].of(text)
		f := finding{cmp.Or(outcomeTones[b.outcome()], plain), "Required:", sentence(statement(text, sides))}
		if a.outcome() == result.Undecided && b.outcome() == result.Met {
			f.Tone = undecided
		}
		for i, j := range []judgement{a, b} {
			if len(j) > 0 {
				f.Text += " In " + "AB"[i:i+1] + " it is " + sentence(j.account())
			}
		}
		return f
	})
}

// familyNote says why an interval may leave out 0 and yet not be clear.
func familyNote(c *result.Comparison) string {
	judged := 0
	for _, d := range c.Differences {
		if d.Judged {
			judged++
		}
	}
	if judged < 2 {
		return ""
	}
	return "The verdict rests on " + readable.Plural(judged, "metric") + ". Each interval stands for itself, " +
		"but the last column allows for their number (Holm's method)."
}

// clearDifferences names the clear ones beyond the headline, among those that are judged and the means and rates.
func clearDifferences(c *result.Comparison) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.Differences)), func(name string) bool {
		d, field := c.Differences[name], name[strings.LastIndexByte(name, '.')+1:]
		return d.Verdict != result.Lower && d.Verdict != result.Higher || slices.Contains(c.Headline, name) || repeatsItsWhole(c, name) ||
			!d.Judged && !slices.Contains([]string{"mean", "p99", "utilization", "throughput", "dropped"}, field)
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
		Caption: "A line is a confidence interval. A difference that is not clear is drawn in grey."}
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

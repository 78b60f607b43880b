// This file fits one distribution, to a column or to the intervals between rows.

package fit

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"pacss/internal/workload"
)

// Column fits a column's values. They are times if the log has a Unit or the column's name ends with one.
func Column(log Log, name string) (*Model, error) {
	w := newWriter("draws", "drawn")
	trace, columns, err := log.open(w, name)
	if err != nil {
		return nil, err
	}
	if err := trace.CheckNumbers(columns[0]); err != nil {
		return nil, err
	}
	name = trace.Columns()[columns[0]].Name
	if trace.Columns()[columns[0]].IsDate {
		return nil, fmt.Errorf("%s: column %q holds dates; to fit the intervals between them, name it with --time in place of --column", log.Path, name)
	}
	unit := cmp.Or(log.Unit, namedUnit(name))
	var values observations
	err = trace.Each(columns, func(row *workload.Cursor) error {
		x, present, err := number(trace, row, 0)
		if present {
			values.add(x * cmp.Or(unit, 1))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if values.seen == 0 {
		return nil, fmt.Errorf("%s: column %q is missing (-1) in every row; choose another", log.Path, name)
	}

	f := fitValues(values.items, values.seen, unit != 0)
	w.commentf("The distribution of column %q.", name)
	if missing := trace.Len() - values.seen; missing > 0 {
		w.commentf("Left out: %s where it is missing (-1).", plural(missing, "row"))
	}
	w.ranking(f)
	w.title("A column", log.Path)
	param := w.name(name)
	w.linef("param %s = %s", param, f.expression())
	w.blank()
	w.commentf("A param is drawn anew at each use. Running this shows the statistics of the draws.")
	w.linef("source draws, every=1s, count=100_000 { tally drawn, %s }", param)
	return w.model()
}

// Arrivals fits the intervals between the rows.
func Arrivals(log Log) (*Model, error) {
	w := newWriter()
	trace, _, err := log.open(w)
	if err != nil {
		return nil, err
	}
	var gaps intervals
	if err := trace.Each(nil, func(row *workload.Cursor) error { gaps.arrive(row.Offset()); return nil }); err != nil {
		return nil, err
	}
	if gaps.sum == 0 {
		return nil, errOneInstant(log)
	}
	f := gaps.fitTimes()
	w.commentf("The intervals between rows.")
	w.ranking(f)
	gaps.warnOfBursts(w, square(f.sd/f.mean))
	w.title("Arrivals", log.Path)
	w.open("source arrivals, every=%s", f.expression())
	w.commentf("Put the system here.")
	w.close()
	w.experiment(1 / f.mean)
	return w.model()
}

func errOneInstant(log Log) error {
	return fmt.Errorf("%s: no time passes between its rows; name a column of times that differ with --time", log.Path)
}

// intervals are those between arrivals, singly and in batches.
type intervals struct {
	observations
	started    bool
	last       float64
	batches    observations
	batchStart float64
}

const batchSize = 50

func (g *intervals) arrive(at float64) {
	if g.started {
		if g.add(at - g.last); g.seen%batchSize == 0 {
			g.batches.add(at - g.batchStart)
			g.batchStart = at
		}
	}
	g.started, g.last = true, at
}

// warnOfBursts compares the log with independent intervals of the given squared coefficient of variation.
// Sums of those vary batchSize times as much as one does.
func (g *intervals) warnOfBursts(w *writer, cv2 float64) {
	if g.batches.seen < 2*fewValues || cv2 == 0 {
		return
	}
	s := newSample(g.batches.items)
	if excess := batchSize * square(s.sd/s.mean) / cv2; excess > 2 {
		w.warnf("the log's arrivals are burstier than this model's (the time for %d of them has %s times the variance), "+
			"so the model will understate waits; a source with trace= replays the log itself", batchSize, formatNumber(excess, 2))
	}
}

// ranking writes the sample's statistics and the table of families.
func (w *writer) ranking(f fitted) {
	w.commentf("%s from %s to %s, with mean %s, median %s and standard deviation %s.", plural(f.seen, "value"),
		f.format(f.min()), f.format(f.max()), f.format(f.mean), f.format(f.sorted[(len(f.sorted)-1)/2]), f.format(f.sd))
	if f.seen > len(f.sorted) {
		w.commentf("These figures and the fit are from a random sample of %s.", plural(len(f.sorted), "value"))
	}
	if len(f.ranked) == 0 {
		return
	}
	w.commentf("")
	var table strings.Builder
	cells := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(cells, "#  \tby maximum likelihood\tBIC\tdistance\ttest")
	for i, l := range f.ranked {
		_, _ = fmt.Fprintf(cells, "# %2d\t%s\t+%.1f\t%.4f\t%s, %s\n",
			i+1, f.call(l), max(0, l.bic-f.ranked[0].bic), l.distance, formatP(l.p), cmp.Or(l.flaw, "fits"))
	}
	_ = cells.Flush()
	w.text.WriteString(table.String())
	w.commentf("")
	w.commentf("BIC ranks the families, here as the excess over the best. The distance (Kolmogorov-Smirnov) is the greatest error in a cumulative probability.")
	switch {
	case f.n < fewValues:
		w.warnf("%s are too few to choose a family, so the model uses the values themselves", plural(f.seen, "value"))
	case f.law.family.Lists:
		w.commentf("No family fits, so the model uses the values themselves (distance %.4f).", f.law.distance)
	}
}

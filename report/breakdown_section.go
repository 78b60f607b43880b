// This file shows where response times are spent, as a table and as bars.

package report

import (
	"math"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func (v *view) breakdownSection() section {
	s := section{Title: "Where the time goes", Intro: "The mean response time along its critical path, split by resource. " +
		"Solid parts are service, and hatched parts are waiting, or time lost to processor sharing."}
	spendings, more := v.spendings(v.rows/4, false)
	t := table{Columns: columns(1, "response of", "waiting", "service", "together", "share", "paths followed"), Note: moreNote(more)}
	t.Columns[len(t.Columns)-1].Extra = true
	colours := map[string]int{}
	add := func(sp spending) {
		t.Rows = append(t.Rows, sp.rows()...)
		if v.full && len(s.Stacks) < maxStacks {
			s.Stacks = append(s.Stacks, sp.stack(colours))
		}
	}
	for _, sp := range spendings {
		add(sp)
		if tail, ok := sp.tail(); ok {
			add(tail)
		}
	}
	t.dropEmptyColumns()
	s.Tables = []table{t}
	return s
}

// basis says what a breakdown rests on, unless that is every response.
func (s spending) basis() string {
	if s.Margin == 0 {
		return ""
	}
	return readable.Number(float64(s.Followed)) + " (±" + points(s.Margin) + ")"
}

func (s spending) rows() []row {
	timeText := func(time float64) string {
		if time == 0 {
			return ""
		}
		return valueOf("", result.Seconds, time)
	}
	line := func(name string, wait, service, time float64) row {
		return row{Sub: true, Cells: words(name, timeText(wait), timeText(service), timeText(time), readable.Fixed(100*time/s.Total, 1)+"%", "")}
	}
	rows := []row{line(s.label(), 0, 0, s.Total)}
	rows[0].Sub, rows[0].Cells[len(rows[0].Cells)-1].Text = false, s.basis()
	for _, p := range s.Parts {
		name := p.Resource
		if server := s.servers[name]; server != "" {
			name += " and " + server
		}
		rows = append(rows, line(name, p.Wait, p.Service, timeAt(p)))
	}
	for _, sl := range s.elsewhere() {
		rows = append(rows, line("("+sl.words+")", 0, 0, sl.time))
	}
	switch share := s.remainder / s.Total; {
	case share > negligible: // elsewhere has it
	case share < -negligible:
		rows = append(rows, line("(counted twice: in parallel)", 0, 0, s.remainder))
	case math.Abs(share) >= 0.0005:
		rows = append(rows, line("(remainder)", 0, 0, s.remainder))
	}
	return rows
}

// stack draws the parts. A resource keeps the colour that colours has for it.
func (s spending) stack(colours map[string]int) stack {
	bar := stack{Label: s.label(), Total: valueOf("", result.Seconds, s.Total)}
	whole := max(s.Total, s.Total-s.remainder)
	for _, p := range s.Parts {
		if _, ok := colours[p.Resource]; !ok {
			colours[p.Resource] = len(colours)
		}
		bar.add(segment{Label: s.waiting(p), Share: p.Wait / whole, Colour: colours[p.Resource], Hatched: true})
		bar.add(segment{Label: s.serving(p), Share: p.Service / whole, Colour: colours[p.Resource]})
	}
	if s.overlaps() {
		bar.Total += ", with parts that overlap and sum to " + readable.Duration(whole)
	}
	for _, sl := range s.elsewhere() {
		bar.add(segment{Label: "in " + sl.words, Share: sl.time / whole, Colour: grey})
	}
	return bar
}

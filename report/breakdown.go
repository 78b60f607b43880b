// This file says where response times are spent: in words, as a table and as bars.

package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const (
	maxStacks     = 12 // bars in a section
	maxParts      = 7  // resources in a breakdown, before the rest are taken together
	maxWordedTime = 6  // breakdowns among the findings
	// negligible is the share of a response below which a remainder is put down to rounding, or to the
	// visits of transactions that the warm-up or the end of the run cut in two.
	negligible = 0.005
)

// spending is a breakdown whose parts, with the remainder, sum to its total.
type spending struct {
	result.Breakdown
	remainder float64           // spent at no resource; negative where the parts overlap
	servers   map[string]string // for each queue, who serves it, or "" if that is not known
}

// waiting and serving word the two sides of a visit. Those who wait in a queue are served by an activator.
func (s spending) waiting(p result.Part) string {
	if _, isQueue := s.servers[p.Resource]; isQueue {
		return "waiting in " + p.Resource
	}
	return "waiting for " + p.Resource
}

func (s spending) serving(p result.Part) string {
	if server, isQueue := s.servers[p.Resource]; isQueue && server == "" {
		return "being served from " + p.Resource
	}
	return "in service at " + cmp.Or(s.servers[p.Resource], p.Resource)
}

// queueServers names who serves each queue, as far as a result tells.
func (v *view) queueServers() map[string]string {
	units := slices.DeleteFunc(v.having(traits.Processor), v.isController)
	servers := map[string]string{}
	for _, queue := range v.having(traits.Feeds) {
		servers[queue.prefix] = ""
		if len(units) == 1 {
			servers[queue.prefix] = units[0].prefix
		}
	}
	return servers
}

func (s spending) overlaps() bool { return s.remainder < -negligible*s.Total }

// spendings returns the breakdowns that tell something, and how many more there were than fit.
func (v *view) spendings(most int) (all []spending, more int) {
	// A whole is left out where its classes are shown, and a lone class where it repeats its whole.
	has, repeats := map[string]bool{}, map[string]bool{}
	for _, b := range v.Breakdowns {
		has[b.Origin] = true
	}
	shown := map[string]bool{}
	for _, t := range v.things {
		shown[t.prefix] = true
		for _, class := range t.classes {
			shown[class.prefix] = true
			repeats[t.prefix] = repeats[t.prefix] || has[class.prefix]
		}
	}
	for _, o := range v.Owners {
		if o.Class != "" && !shown[o.Prefix()] && has[o.Name] {
			repeats[o.Prefix()] = true
		}
	}
	useful := slices.DeleteFunc(slices.Clone(v.Breakdowns), func(b result.Breakdown) bool {
		return repeats[b.Origin] || b.Total <= 0 || !slices.ContainsFunc(b.Parts, func(p result.Part) bool { return timeAt(p) > 0 })
	})
	servers := v.queueServers()
	for _, b := range largest(useful, most, func(b result.Breakdown) float64 { return v.value(b.Origin + ".response.count") }) {
		s := spendingOf(b)
		s.servers = servers
		all = append(all, s)
	}
	return all, len(useful) - len(all)
}

func timeAt(p result.Part) float64 { return p.Wait + p.Service }

func spendingOf(b result.Breakdown) spending {
	parts := slices.DeleteFunc(slices.Clone(b.Parts), func(p result.Part) bool { return timeAt(p) <= 0 })
	if len(parts) > maxParts {
		parts = pooledByArray(parts)
	}
	slices.SortStableFunc(parts, func(a, b result.Part) int { return cmp.Compare(timeAt(b), timeAt(a)) })
	if len(parts) > maxParts {
		rest := result.Part{Resource: readable.Plural(len(parts)-maxParts+1, "other")}
		for _, p := range parts[maxParts-1:] {
			rest.Wait, rest.Service = rest.Wait+p.Wait, rest.Service+p.Service
		}
		parts = append(parts[:maxParts-1], rest)
	}
	s := spending{Breakdown: b, remainder: b.Total}
	s.Parts = parts
	for _, p := range parts {
		s.remainder -= timeAt(p)
	}
	return s
}

// pooledByArray adds up the members of each array: web[0].cpu and web[1].cpu become web[*].cpu.
func pooledByArray(parts []result.Part) []result.Part {
	var pooled []result.Part
	place := map[string]int{}
	for _, p := range parts {
		p.Resource = readable.WithoutIndexes(p.Resource)
		if i, ok := place[p.Resource]; ok {
			pooled[i].Wait, pooled[i].Service = pooled[i].Wait+p.Wait, pooled[i].Service+p.Service
		} else {
			place[p.Resource] = len(pooled)
			pooled = append(pooled, p)
		}
	}
	return pooled
}

func (v *view) breakdownFindings() []finding {
	spendings, _ := v.spendings(maxWordedTime)
	return readable.Each(spendings, spending.finding)
}

// finding names the largest shares, and the rest together, so that they sum to 100%.
func (s spending) finding() finding {
	type share struct {
		words string
		time  float64
	}
	var shares []share
	for _, p := range s.Parts {
		shares = append(shares, share{s.waiting(p), p.Wait}, share{s.serving(p), p.Service})
	}
	shares = append(shares, share{"in delays or other waits", s.remainder})
	slices.SortStableFunc(shares, func(a, b share) int { return cmp.Compare(b.time, a.time) })

	const mostNamed = 3
	var named []string
	left := 100.0
	for _, sh := range shares[:min(len(shares), mostNamed)] {
		points := min(left, math.Round(100*sh.time/s.Total))
		switch {
		case s.overlaps() && sh.time > 0:
			named = append(named, readable.Duration(sh.time)+" "+sh.words)
		case !s.overlaps() && points > 0:
			named, left = append(named, fmt.Sprintf("%.0f%% %s", points, sh.words)), left-points
		}
	}
	f := finding{Tone: plain, Lead: s.Origin + " takes " + valueOf("", result.Seconds, s.Total) + ":"}
	if s.overlaps() {
		f.Text = readable.List(named) + ", some of it at the same time."
		return f
	}
	if left > 0 {
		named = append(named, fmt.Sprintf("%.0f%% elsewhere", left))
	}
	f.Text = readable.List(named) + "."
	return f
}

func (v *view) breakdownSection() section {
	s := section{Title: "Where the time goes",
		Intro: "The mean response time, split by resource. Solid parts are service, and hatched parts are waiting."}
	spendings, more := v.spendings(v.rows / 4)
	t := table{Columns: columns(1, "response of", "waiting", "service", "together", "share"), Note: moreNote(more)}
	colours := map[string]int{}
	for _, sp := range spendings {
		t.Rows = append(t.Rows, sp.rows()...)
		if v.full && len(s.Stacks) < maxStacks {
			s.Stacks = append(s.Stacks, sp.stack(colours))
		}
	}
	s.Tables = []table{t}
	return s
}

func (s spending) rows() []row {
	timeText := func(time float64) string {
		if time == 0 {
			return ""
		}
		return valueOf("", result.Seconds, time)
	}
	line := func(name string, wait, service, time float64) row {
		return row{Sub: true, Cells: words(name, timeText(wait), timeText(service), timeText(time), readable.Fixed(100*time/s.Total, 1)+"%")}
	}
	rows := []row{line(s.Origin, 0, 0, s.Total)}
	rows[0].Sub = false
	for _, p := range s.Parts {
		name := p.Resource
		if server := s.servers[name]; server != "" {
			name += " and " + server
		}
		rows = append(rows, line(name, p.Wait, p.Service, timeAt(p)))
	}
	switch share := s.remainder / s.Total; {
	case share > negligible:
		rows = append(rows, line("(delays or other waits)", 0, 0, s.remainder))
	case share < -negligible:
		rows = append(rows, line("(counted twice: in parallel)", 0, 0, s.remainder))
	case math.Abs(share) >= 0.0005:
		rows = append(rows, line("(remainder)", 0, 0, s.remainder))
	}
	return rows
}

// stack draws the parts. A resource keeps the colour that colours has for it.
func (s spending) stack(colours map[string]int) stack {
	bar := stack{Label: s.Origin, Total: valueOf("", result.Seconds, s.Total)}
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
	} else if s.remainder > negligible*s.Total {
		bar.add(segment{Label: "in delays or other waits", Share: s.remainder / whole, Colour: grey})
	}
	return bar
}

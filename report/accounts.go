// This file shows time accounts: those of the processors, and the transactions' own.

package report

import (
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
	traits "pacss/internal/table"
)

const accountPrefix = "account."

func (v *view) accountSection() section {
	s := section{Title: "Processor accounts",
		Intro: "Every instant of a processing unit is booked to one account. Times are totals over its units."}
	units, note := v.choose(v.having(traits.Processor), "utilization")
	accounts := inAccountOrder(fieldsOf(units, accountPrefix))
	t := table{Columns: columns(1, "activator", "utilization"), Note: note}
	shown := accounts[:min(len(accounts), maxColumns)]
	for _, account := range shown {
		t.Columns = append(t.Columns, column{Head: strings.TrimPrefix(account, accountPrefix)})
	}
	if len(shown) < len(accounts) {
		t.Note = "More accounts are in the CSV and JSON."
	}
	for _, unit := range units {
		total := 0.0
		for _, account := range accounts {
			total += v.Metrics[unit.metric(account)].Value
		}
		rows := v.rowsOf(unit, []field{{name: "utilization"}})
		if len(rows) == 0 {
			continue
		}
		bar := stack{Label: unit.label()}
		for i, account := range shown {
			var c cell
			if m, ok := v.Metrics[unit.metric(account)]; ok && total > 0 {
				c = cell{Text: valueOf("", result.Seconds, m.Value), Margin: "(" + readable.Percent(m.Value/total) + ")", Hint: unit.metric(account)}
				part := segment{Label: t.Columns[2+i].Head, Share: m.Value / total, Colour: i}
				if part.Label == "idle" {
					part.Colour = grey
				}
				bar.add(part)
			}
			rows[0].Cells = append(rows[0].Cells, c)
			if len(rows) > 1 {
				rows[1].Cells = append(rows[1].Cells, cell{})
			}
		}
		t.Rows = append(t.Rows, rows...)
		if v.full && len(bar.Segments) > 0 && len(s.Stacks) < maxStacks {
			s.Stacks = append(s.Stacks, bar)
		}
	}
	if len(t.Rows) == 0 {
		s.Title, s.Intro = "Accounts", ""
	}
	s.Tables = []table{t, v.transactionAccounts()}
	return s
}

// inAccountOrder puts net time and overhead first, the user's accounts next, and idle time last.
func inAccountOrder(accounts []string) []string {
	rank := map[string]int{accountPrefix + "net": -2, accountPrefix + "overhead": -1, accountPrefix + "idle": 1}
	slices.SortStableFunc(accounts, func(a, b string) int { return rank[a] - rank[b] })
	return accounts
}

func (v *view) transactionAccounts() table {
	t := table{Columns: columns(1, "transactions' account", "total time")}
	for _, name := range v.orphans {
		account, ok := strings.CutPrefix(name, accountPrefix)
		if !ok {
			continue
		}
		if len(t.Rows) == v.rows {
			t.Note = "More accounts are in the CSV and JSON."
			break
		}
		m := v.Metrics[name]
		m.Unit = result.Seconds
		t.Rows = append(t.Rows, row{Cells: []cell{{Text: account}, estimate(name, m)}})
	}
	return t
}

// maxColumns bounds the accounts in a table.
const maxColumns = 12

// fieldsOf returns the fields with a prefix that any of the things has, in alphabetical order.
func fieldsOf(things []*thing, prefix string) []string {
	seen := map[string]bool{}
	var names []string
	for _, t := range things {
		for _, name := range t.fields {
			if strings.HasPrefix(name, prefix) && !seen[name] {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names
}

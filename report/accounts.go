// This file shows time accounts: those of the processors, and the transactions' own.

package report

import (
	"cmp"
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
	accounts := accountsOf(units)
	shown := accounts[:min(len(accounts), maxColumns)]
	heads := readable.Each(shown, func(account string) string { return strings.TrimPrefix(account, accountPrefix) })
	t := table{Columns: columns(1, append([]string{"activator", "utilization"}, heads...)...), Note: note}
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
				part := segment{Label: heads[i], Share: m.Value / total, Colour: i}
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

// accountsOf returns the accounts that any of the units has: net time and overhead first, the user's next in
// alphabetical order, and idle time last.
func accountsOf(units []*thing) []string {
	var accounts []string
	for _, unit := range units {
		accounts = append(accounts, unit.fields...)
	}
	accounts = slices.DeleteFunc(accounts, func(field string) bool { return !strings.HasPrefix(field, accountPrefix) })
	rank := map[string]int{accountPrefix + "net": -2, accountPrefix + "overhead": -1, accountPrefix + "idle": 1}
	slices.SortFunc(accounts, func(a, b string) int { return cmp.Or(rank[a]-rank[b], cmp.Compare(a, b)) })
	return slices.Compact(accounts)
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

// This file holds the commands that look into the run.

package repl

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"pacss/internal/diagram"
	"pacss/internal/model"
	"pacss/internal/outfile"
	"pacss/internal/readable"
	"pacss/internal/table"
	"pacss/lang"
	"pacss/report"
)

const (
	usualRows = 20      // of a view, unless a number follows its name
	maxRows   = 100_000 // even then
)

type view struct {
	name string
	show func(p *prompt, rows int)
}

func views() []view {
	things := func(traits table.Traits) func(*prompt, int) {
		return func(p *prompt, rows int) {
			p.showThings(rows, func(thing model.ThingState) bool { return table.Is(thing.Kind, traits) })
		}
	}
	return []view{
		{"events", (*prompt).showEvents},
		{"resources", things(table.Resource)},
		{"queues", things(table.Line)},
		{"activators", func(p *prompt, rows int) { p.showActors(rows, true) }},
		{"transactions", func(p *prompt, rows int) { p.showActors(rows, false) }},
		{"variables", things(table.Variable)},
		{"params", (*prompt).showParams},
		{"graphs", things(table.Fires | table.Store)},
		{"breakpoints", (*prompt).showBreaks},
	}
}

func viewNames() []string { return readable.Each(views(), func(v view) string { return v.name }) }

func (p *prompt) show(c call) error {
	word, rest, _ := strings.Cut(c.text, " ")
	rows, ok := count(strings.TrimSpace(rest), usualRows)
	if !ok {
		return misuse("show")
	}
	if strings.EqualFold(word, "transaction") && rest != "" {
		return p.showTransaction(rows)
	}
	if id, ok := count(word, 0); ok {
		return p.showTransaction(id)
	}
	rows = min(rows, maxRows)
	if word == "" {
		p.tellPlace()
		p.showThings(rows, func(model.ThingState) bool { return true })
		return nil
	}
	if i := slices.Index(viewNames(), strings.ToLower(word)); i >= 0 && p.kindOf(word) == "" {
		views()[i].show(p, rows)
		return nil
	}
	return p.showNamed(word, rows)
}

// table prints rows under a heading, leaving out columns that are empty and rows beyond most.
func (p *prompt) table(most int, heading []string, rows [][]string) {
	if len(rows) == 0 {
		p.printf("there are none")
		return
	}
	shown := append([][]string{heading}, rows[:min(len(rows), most)]...)
	lines := make([]string, len(shown))
	for column := range heading {
		width := 0
		for _, row := range shown[1:] {
			width = max(width, runewidth.StringWidth(row[column]))
		}
		for i, row := range shown {
			if width > 0 {
				lines[i] += runewidth.FillRight(row[column], max(width, len(heading[column]))) + "  "
			}
		}
	}
	for _, line := range lines {
		p.printf("%s", strings.TrimRight(line, " "))
	}
	if len(rows) > most {
		p.printf("and more; put a number after the word to see that many")
	}
}

func (p *prompt) showEvents(most int) {
	events := p.session.Run().Agenda(most + 1)
	rows := readable.Each(events, func(e model.Appointment) []string { return []string{p.clock(e.Time), e.What} })
	p.table(most, []string{"time", "event"}, rows)
}

func (p *prompt) showThings(most int, wanted func(model.ThingState) bool) {
	var rows [][]string
	for _, thing := range p.session.Run().Things() {
		if !wanted(thing) {
			continue
		}
		var busy, waiting, value string
		switch {
		case thing.Capacity == 0 && table.Is(thing.Kind, table.Fires): // no limit
			busy = formatValue(thing.Busy)
		case thing.Capacity > 0 || thing.Busy > 0 || table.Is(thing.Kind, table.Resource):
			busy = formatValue(thing.Busy) + " of " + formatValue(thing.Capacity)
		}
		if busy != "" || thing.Waiting > 0 || thing.Value == nil && table.Is(thing.Kind, table.Line) {
			waiting = strconv.Itoa(thing.Waiting)
		}
		if thing.Value != nil {
			value = formatValue(thing.Value)
		}
		if value != "" && table.Is(thing.Kind, table.Origin) {
			value += " active"
		}
		if busy+waiting+value != "" {
			rows = append(rows, []string{thing.Name, thing.Kind, busy, waiting, value})
		}
	}
	p.table(most, []string{"name", "kind", "in use", "waiting", "value"}, rows)
}

func (p *prompt) showParams(most int) {
	rows := readable.Each(p.session.Network().Params(), func(param model.Param) []string { return []string{param.Name, param.Text} })
	p.table(most, []string{"param", "value"}, rows)
}

// showNamed shows a thing, or the members of an array or an instance, and its metrics.
func (p *prompt) showNamed(name string, most int) error {
	var rows [][]string
	stats, names := p.session.Run().Stats(), viewNames()
	for _, metric := range stats.Names() {
		if field, ok := strings.CutPrefix(metric, name+"."); ok {
			value, _ := stats.Value(metric)
			rows = append(rows, []string{field, formatValue(value)})
		}
	}
	isPart := func(thing model.ThingState) bool {
		return thing.Name == name || strings.HasPrefix(thing.Name, name+"[") || strings.HasPrefix(thing.Name, name+".")
	}
	things := p.session.Run().Things()
	if slices.ContainsFunc(things, isPart) {
		p.showThings(most, isPart)
	} else if rows == nil {
		names = append(names, readable.Each(things, func(thing model.ThingState) string { return thing.Name })...)
		return fmt.Errorf("nothing that has a state is named %q%s", name, lang.Suggest(name, names))
	}
	if rows != nil {
		p.table(maxRows, []string{"metric", "so far"}, rows)
	}
	return nil
}

func (p *prompt) print(c call) error {
	file, problems := lang.Parse("input", "print "+c.text)
	if problems != nil {
		return problems
	}
	if len(file.Statements) != 1 || len(file.Statements[0].Args) == 0 {
		return misuse("print")
	}
	for _, arg := range file.Statements[0].Args {
		text := arg.Span.Text()
		value, err := p.session.Evaluate(text)
		if err != nil {
			return err
		}
		p.printf("%s = %s", text, formatValue(value))
	}
	return nil
}

// formatValue writes a whole number in full, and any other to nine digits.
func formatValue(value any) string {
	if text, ok := value.(string); ok {
		return lang.Quote(text)
	}
	switch number, ok := value.(float64); {
	case !ok && value != nil:
		return fmt.Sprint(value)
	case !ok || math.IsNaN(number):
		return "none"
	case number == math.Trunc(number) && math.Abs(number) < 1e15:
		return strconv.FormatInt(int64(number), 10)
	default:
		return strconv.FormatFloat(number, 'g', 9, 64)
	}
}

func (p *prompt) report(c call) error {
	path, format := unquote(c.text), strings.ToLower(c.text)
	toFile := path != "" && !slices.Contains(report.Formats(), format)
	if toFile || path == "" {
		format = map[string]string{"": "text", ".txt": "text", ".md": "markdown", ".html": "html", ".json": "json", ".csv": "csv"}[strings.ToLower(filepath.Ext(path))]
	}
	if format == "" || toFile && filepath.Ext(path) == "" {
		return fmt.Errorf("%w The formats are %s", misuse("report"), readable.List(report.Formats()))
	}
	results := p.session.Report()
	if format == "html" || format == "json" {
		results.Diagram = diagram.Of(p.session.Network())
	}
	render := func(w io.Writer) error { return report.Write(w, results, format) }
	if !toFile {
		return render(p.out)
	}
	if err := outfile.Check(path, p.session.Network().Inputs()...); err != nil {
		return err
	}
	if err := outfile.Write(path, render); err != nil {
		return err
	}
	p.printf("wrote %s", path)
	return nil
}

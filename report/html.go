// This file writes a page as HTML that needs no other file and runs no script.

package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"strings"
	"sync"

	"pacss/internal/diagram"
	"pacss/internal/readable"
	"pacss/internal/result"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	styleSheet string
)

// pageTemplate is parsed on first use, so that other formats don't pay for it.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"line":       readable.Line,
		"prose":      prose,
		"breakable":  breakable,
		"percent":    readable.Percent,
		"styleSheet": func() template.CSS { return template.CSS(styleSheet) },
		"colour":     func(index int) template.CSS { return template.CSS(colourOf(index)) },
		"width":      func(share float64) string { return fmt.Sprintf("%.2f%%", 100*min(1, max(0, share))) },
		"anchor":     func(title string) string { return strings.ReplaceAll(strings.ToLower(title), " ", "-") },
		"chart":      drawFigure,
		"diagram":    func(d *result.Diagram) template.HTML { return template.HTML(strings.Join(diagram.Panels(d), "")) },
	}).Parse(pageSource))
})

// prose keeps a number on one line with its margin and its unit.
func prose(text string) string {
	words := strings.Split(readable.Line(text), " ")
	var joined strings.Builder
	for i, word := range words {
		switch {
		case i == 0:
		case isUnit(word) || word == "±" || word == "=" || words[i-1] == "±" || words[i-1] == "=":
			joined.WriteRune('\u00a0')
		default:
			joined.WriteByte(' ')
		}
		joined.WriteString(word)
	}
	return joined.String()
}

// breakable lets a metric's name be broken before its dots.
func breakable(name string) template.HTML {
	return template.HTML(strings.ReplaceAll(template.HTMLEscapeString(readable.Line(name)), ".", "<wbr>."))
}

// Class returns a column's class in the style sheet.
func (c column) Class() string {
	switch {
	case c.Text:
		return "text"
	case c.Extra:
		return "extra"
	}
	return ""
}

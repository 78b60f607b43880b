// This file writes a page as HTML that needs no other file and runs no script.

package report

import (
	"bytes"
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
		"percent":    readable.Percent,
		"styleSheet": func() template.CSS { return template.CSS(styleSheet) },
		"colour":     func(index int) template.CSS { return template.CSS(colourOf(index)) },
		"width":      func(share float64) string { return fmt.Sprintf("%.2f%%", 100*min(1, max(0, share))) },
		"anchor":     func(title string) string { return strings.ReplaceAll(strings.ToLower(title), " ", "-") },
		"chart":      drawFigure,
		"diagram":    func(d *result.Diagram) template.HTML { return template.HTML(strings.Join(diagram.Panels(d), "")) },
	}).Parse(pageSource))
})

func writeHTML(out *bytes.Buffer, p *page) error { return pageTemplate().Execute(out, p) }

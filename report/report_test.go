package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/result"
)

func TestTextAlignsNumbersAndUnits(t *testing.T) {
	run := shop("web")
	exact := run.Metrics["db.utilization"]
	exact.Exact = new(0.405)
	run.Metrics["db.utilization"] = exact
	text := render(t, run, "text")
	assert.Contains(t, text, `
Response times
  response time   count      mean             p95            p99
  request         1,000   12.5 ms ±0.4    30.0 ms ±2.0   83.0 ms ±3.0
    web             900   10.0 ms ±0.4
    z               100   1.25 s  ±0.10

  Responses of request
    up to 5 ms    30.0%  ████████████████████████████████████████
    up to 10 ms   30.0%  ████████████████████████████████████████
    up to 15 ms   10.0%  █████████████
`)
	assert.Contains(t, text, `
Resources
  facility   utilization      wait
  cpu         67.5% ±0.4   6.00 ms ±0.30
  db          40.0% ±1.0    500 µs ±20
    exact     40.5%
`)
}

func TestUsersTextStaysText(t *testing.T) {
	tags := regexp.MustCompile(`</?[a-zA-Z]\w*|\s[a-zA-Z-]+="`)
	pipes := regexp.MustCompile(`(^|[^\\])\|`)
	for _, name := range []string{`<script>alert(1)</script>`, `=1+1`, `@SUM(A1)`, ` -2`, `"><img src="x" onerror="y">`, "a|b *c* [d](e) `f`\n# g", "\x1b[2J"} {
		for i, d := range everyKind(name) {
			harmless := everyKind("a")[i]
			assert.Subset(t, tags.FindAllString(render(t, harmless, "html"), -1), tags.FindAllString(render(t, d, "html"), -1), name)

			markdown := render(t, d, "markdown")
			assert.NotRegexp(t, "<|\n# |[^\\\\]\\[|[^\\\\*]\\*[^*]", markdown, name)
			assert.Len(t, pipes.FindAllString(markdown, -1), len(pipes.FindAllString(render(t, harmless, "markdown"), -1)), name)

			records, err := csv.NewReader(strings.NewReader(render(t, d, "csv"))).ReadAll()
			require.NoError(t, err)
			for _, record := range records {
				for _, field := range record {
					assert.NotRegexp(t, `^\s*[=+@]|^\s+-`, field)
				}
			}

			for _, format := range Formats() {
				assert.NotContains(t, render(t, d, format), "\x1b", format)
			}
			again, err := Read(strings.NewReader(render(t, d, "json")))
			require.NoError(t, err)
			assert.Equal(t, d, again)
		}
	}
	assert.Contains(t, render(t, shop("<script>"), "html"), "<h1>&lt;script&gt;</h1>")
	assert.Contains(t, render(t, shop("=1+1"), "csv"), "\n'=1+1,1,,\n")
}

func TestAPageNeedsNoOtherFile(t *testing.T) {
	for _, d := range everyKind("a") {
		page := render(t, d, "html")
		assert.NotRegexp(t, `<script|<link|src=|url\(|@import|href="[^#]|ZgotmplZ|%!|NaN`, page)
		assert.Contains(t, page, "<svg")
	}
}

func TestCSVOfStudies(t *testing.T) {
	sweep, comparison, search := studies("a")
	assert.Regexp(t, "^quantum,mode,metric,value,low,high\n0.05,a,a,1,,\n", render(t, sweep, "csv"))
	assert.Equal(t, "metric,a,b,difference,low,high,verdict\na,1,1.1,0.1,-0.1,0.30000000000000004,unclear\n"+
		"request.response.mean,0.02,0.015,-0.005,-0.006,-0.004,lower\n", render(t, comparison, "csv"))
	assert.Regexp(t, "^users,met,metric,value,low,high\n4,true,a,1,,\n.*\n5,false,,,,\n$", render(t, search, "csv"))
}

func TestAnUnknownFormatIsRefused(t *testing.T) {
	assert.EqualError(t, Write(io.Discard, shop("a"), "pdf"), `there is no format "pdf"; choose from text, json, csv, markdown, html`)
}

// farm is shop with an array of facilities, of which the one in the middle is the busiest.
func farm(size int) *Result {
	run := shop("a")
	run.Owners = append(run.Owners, result.Owner{Name: "web", Kind: "facility", Group: true})
	run.Metrics["web.utilization"] = number(0.3, 0.01)
	for i := range size {
		name := fmt.Sprintf("web[%d]", i)
		run.Owners = append(run.Owners, result.Owner{Name: name, Kind: "facility"})
		run.Metrics[name+".utilization"] = number(0.2+0.7/float64(1+max(i-size/2, size/2-i)), 0)
		run.Breakdowns[0].Parts = append(run.Breakdowns[0].Parts, result.Part{Resource: name, Service: 0.001 / float64(size)})
	}
	return run
}

func TestALargeModelGetsAShortReport(t *testing.T) {
	run := farm(10_000)
	text := render(t, run, "text")
	assert.Less(t, strings.Count(text, "\n"), 80)
	assert.Contains(t, said(run), "• The bottleneck is web[5000], 90% busy. "+
		"The 10,000 of web[*] average 20.1%, and the least busy is at 20%. Next is cpu, at 67.5%.")
	assert.Regexp(t, `web \(all\) +30.0%`, text)
	assert.Regexp(t, `web\[\*\] .* 1.00 ms +10.0%`, text)
	assert.Contains(t, text, "9,991 more")
	assert.Less(t, len(render(t, run, "html")), 100_000)
	assert.Equal(t, 1+len(run.Metrics), strings.Count(render(t, run, "csv"), "\n"))
}

func TestAComparisonListsOtherClearDifferencesOnce(t *testing.T) {
	_, c, _ := studies("a")
	lower := result.Difference{A: seconds(2, 0), B: seconds(1, 0), Change: seconds(-1, 0.1), Verdict: result.Lower}
	c.Differences["cpu.wait.mean"], c.Differences["cpu[only].wait.mean"], c.Differences["cpu.wait.sd"] = lower, lower, lower
	assert.Equal(t, []string{"cpu.wait.mean"}, clearDifferences(c))
	assert.Regexp(t, `cpu.wait.mean +2.00 s +1.00 s +-1.00 s ±0.10 +-50.0% +lower`, render(t, c, "text"))
}

func BenchmarkALargeModel(b *testing.B) {
	run := farm(10_000)
	for _, format := range Formats() {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				require.NoError(b, Write(io.Discard, run, format))
			}
		})
	}
}

package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/experiment"
	"pacss/internal/result"
)

const tail = "request.response.p99"

// hourly is shop with a window of an hour for each p99.
func hourly(name string, tails ...Metric) *Result {
	run := shop(name)
	run.Replications = 10
	for i, m := range tails {
		metrics := map[string]Metric{"cpu.utilization": number(0.675, 0.1), name: number(float64(i), 0.5)}
		if !math.IsNaN(m.Value) {
			metrics[tail] = m
		}
		run.Windows = append(run.Windows, result.Window{Start: float64(i) * hour, End: float64(i+1) * hour, Metrics: metrics})
	}
	run.Metrics["highest("+tail+")"] = seconds(1, 0.1)
	run.Requirements[0].Bounds = []result.Bound{{Metric: tail, Function: "highest", Op: "<", Value: 0.75}, {Metric: name, Op: ">", Value: 1}}
	return run
}

func TestTheWorstWindowIsNamedWithItsRivals(t *testing.T) {
	quiet, none := seconds(0.2, 0.1), seconds(math.NaN(), 0)
	const worst = "The worst window for request.response.p99 is 01:00 to 02:00, at 1.00 s, against 83.0 ms over the whole run. "
	for want, tails := range map[string][]Metric{
		worst + "Its interval is clear of all the others'. The estimate fails < 750 ms in 1 of 3 windows.":      {quiet, seconds(1, 0.1), none},
		worst + "That of 02:00 to 03:00 cannot be told from it. The estimate fails < 750 ms in 2 of 3 windows.": {quiet, seconds(1, 0.1), seconds(0.75, 0.2)},
		worst + "2 other windows, between 00:00 and 04:00, cannot be told from it.":                             {seconds(0.5, 0.45), seconds(1, 0.1), quiet, seconds(1, 0.1)},
		worst + "There is no interval to tell by in 1 of the rest.":                                             {seconds(0.1, 0), seconds(1, 0.1)},
		worst + "It has no interval, so another may be the true one.":                                           {quiet, seconds(1, 0)},
		"request.response.p99 is 200 ms in every window that has a value.":                                      {quiet, none, quiet},
		"The run has only one window,": {quiet},
	} {
		assert.Contains(t, allSaid(hourly("a", tails...)), want)
	}
	assert.NotContains(t, allSaid(hourly("a", none, none)), "window")

	once := hourly("a", seconds(0.2, 0), seconds(1, 0))
	once.Replications = 1
	assert.Contains(t, allSaid(once), worst+"This is one run")
}

func ranAsWritten(t *testing.T, text string) *Result {
	t.Helper()
	run, err := experiment.Execute(t.Context(), networkOf(t, text), experiment.Options{})
	require.NoError(t, err)
	return run
}

const rushHour = `facility cpu
source usual, every=10s { use cpu, 1s }
source rush, every=10s, start=2h, count=360 { delay 1s; use cpu, 8.5s }
`

func TestARushHourIsNotHidden(t *testing.T) {
	run := ranAsWritten(t, rushHour+"experiment duration=6h")
	require.Contains(t, allSaid(run), "No resource is a bottleneck")

	run = ranAsWritten(t, rushHour+"experiment duration=6h, window=1h\nrequire highest(cpu.utilization) < 0.8")
	assert.NotContains(t, allSaid(run), "No resource is a bottleneck")
	assert.Contains(t, allSaid(run), "! The busiest window for cpu.utilization is 02:00 to 03:00, at 95.0%, against 24.2% over the whole run.")
	assert.Contains(t, allSaid(run), "< 0.8; it is 95.0%.")
	assert.Equal(t, 1, strings.Count(allSaid(run), "window for cpu.utilization"))
	text := render(t, run, "text")
	assert.Regexp(t, `cpu.utilization +▂▂█▂▂▂ +10.0% +95.0% +02:00 +< 80%`, text)
	assert.Regexp(t, `rush.response.p99 +··█··· `, text)
	assert.Regexp(t, `highest\(cpu.utilization\) +95.0% +02:00 to 03:00 +24.2%`, text)
	assert.NotContains(t, text, "Other results")
	assert.Equal(t, "Over time", pageOf(run, full).Sections[0].Title)
}

func TestAScheduleWithoutWindowsAsksForThem(t *testing.T) {
	const text = `experiment duration=100
schedule gap, at=[0, 50], values=[1, 2]
facility cpu
source s, every=gap { use cpu, 0.1 }`
	run := ranAsWritten(t, text)
	assert.NotContains(t, allSaid(run), "No resource is a bottleneck")
	assert.Contains(t, allSaid(run), "may hide a rush hour. With window=")
	assert.Regexp(t, `gap.mean +▅+█+ +1 +2\n`, render(t, run, "text"))
	assert.Equal(t, []string{"Schedule gap", "Mean response time: s", "Number in the system: s"}, panelTitles(run))
	assert.Equal(t, []string{"Load: s", "Schedule gap", "Response time of s", "Utilization: cpu"},
		panelTitles(ranAsWritten(t, strings.Replace(text, "duration=100", "duration=100, window=10", 1))))
}

func panelTitles(run *Result) (titles []string) {
	for _, f := range pageOf(run, full).Sections[0].Panels {
		titles = append(titles, f.Title)
	}
	return titles
}

func TestBoundsComeFromComparisonsThatMustHold(t *testing.T) {
	run := ranAsWritten(t, rushHour+`experiment duration=6h, window=1h
param most = 2s
metric worst = highest(usual.response.p99), spare = 1 - cpu.utilization
require worst <= 2 * most and 0.1 < lowest(spare)
require during(rush.loss, 2h, 3h) < 0.01 and usual.response.mean < 3 and usual.loss == 0
require cpu.utilization < 0.1 or not (usual.loss > 0)
require 2 * cpu.utilization < 1 and cpu.utilization + 0.1 < 1 and min(cpu.utilization, 5) < 1 and usual.loss <= rush.loss`)
	assert.Equal(t, []result.Bound{
		{Metric: "usual.response.p99", Function: "highest", Op: "<=", Value: 4},
		{Metric: "spare", Function: "lowest", Op: ">", Value: 0.1},
		{Metric: "rush.loss", Function: "during", From: 2 * hour, To: 3 * hour, Op: "<", Value: 0.01},
		{Metric: "usual.response.mean", Op: "<", Value: 3},
	}, viewOf(run, full).bounds())

	var lines []string
	for _, f := range pageOf(run, full).Sections[0].Panels {
		for _, c := range f.Curves {
			if c.Dashed {
				lines = append(lines, fmt.Sprint(c.Label, c.Points))
			}
		}
	}
	assert.Equal(t, []string{
		"required of every window: usual.response.p99 <= 4 s[{0 4 <nil>} {21600 4 <nil>}]",
		"required of the whole run: usual.response.mean < 3 s[{0 3 <nil>} {21600 3 <nil>}]",
		"required of 02:00 to 03:00 as a whole: rush.loss < 0.01[{7200 0.01 <nil>} {10800 0.01 <nil>}]",
		"required of every window: spare > 0.1[{0 0.1 <nil>} {21600 0.1 <nil>}]",
	}, lines)
	assert.Regexp(t, `spare \(lowest\) +██▁███ `, render(t, run, "text"))
}

func TestWhatIsNotDrawnIsNoted(t *testing.T) {
	var text strings.Builder
	for i := range 14 {
		fmt.Fprintf(&text, "facility f%d; source s%[1]d, rate=1 { use f%[1]d, exponential(0.1); tally t%[1]d, uniform(0, 1) }\n", i)
	}
	page := render(t, ranAsWritten(t, text.String()+"experiment duration=100, window=50"), "html")
	for _, note := range []string{"Load: of 14, the 8 that go highest", "response times, 6 are shown", "No window shows a loss",
		"the servers of 14 resources", "Of 14 distributions of response times, 6 are drawn", "Of 14 distributions, 12 are drawn"} {
		assert.True(t, strings.Contains(page, note), note)
	}
}

func TestACrowdedChartKeepsItsPeaksAndGaps(t *testing.T) {
	tails := slices.Repeat([]Metric{seconds(0.2, 0.1)}, 5000)
	tails[1234], tails[1235] = seconds(9, 1), seconds(0.01, 0)
	for i := 3000; i < 3500; i++ {
		tails[i].Value = math.NaN()
	}
	v := viewOf(hourly("a", tails...), full)
	c := v.windowCourse(tail, "")
	points := thinned(c.points(), 100)
	assert.LessOrEqual(t, len(points), 200)
	assert.Contains(t, points, point{1200 * hour, 9, &Interval{Low: 0.1, High: 10}})
	assert.Contains(t, points, point{1250 * hour, 0.01, &Interval{Low: 0.1, High: 10}})
	assert.Len(t, unbroken(points, point.drawable), 2)
	assert.Equal(t, "▁▁▁▁▁█▁▁▁▁▁▁▁▁▁·▁▁▁▁▁▁▁▁", c.marks(v.clock(), 1))
}

func TestInstantsAreWrittenInFull(t *testing.T) {
	for want, instant := range map[string][2]float64{ // and the run's end
		"1230 s": {1230, 3000}, "250 ms": {0.25, 0.5}, "45.1346 s": {45.134644105, 46}, "08:05": {29100, day}, "24:00": {day, day},
		"00:01:05.5": {65.5, hour}, "00:00:10": {10, hour}, "1d 01:00": {25 * hour, 7 * day},
	} {
		assert.Equal(t, want, clock{0, instant[1]}.text(instant[0]))
	}
}

func TestUsersTextStaysTextOverTime(t *testing.T) {
	tags := regexp.MustCompile(`</?[a-zA-Z]\w*|\s[a-zA-Z-]+="`)
	page := func(name, format string) string {
		return render(t, hourly(name, seconds(1, 0.1), seconds(2, 0.1)), format)
	}
	const name = `"><img src="x" onerror="y">|`
	assert.Contains(t, page(name, "html"), "required of the whole run: &#34;&gt;&lt;img")
	assert.Subset(t, tags.FindAllString(page("a", "html"), -1), tags.FindAllString(page(name, "html"), -1))
	assert.NotContains(t, page(name, "markdown"), "<")
}

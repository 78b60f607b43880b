package result

import (
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"
)

const stored = `{
  "format": 1,
  "model": "Café {\"a\": [1,2]} \\",
  "seed": 18446744073709551615,
  "params": {},
  "warnings": [],
  "metrics": {
    "cpu.utilization": {"value": 0.675, "low": 0.671, "high": 0.679, "exact": 0.67},
    "cpu.wait.mean": {"value": null, "unit": "s", "note": "too few"}
  },
  "timelines": [
    {"name": "x", "ends": [1e-09, 2], "values": [null, 3]}
  ]
}
`

func written(t *testing.T, d Document) string {
	var out strings.Builder
	require.NoError(t, Write(&out, d))
	return out.String()
}

func TestARunIsStoredWithAMetricOnALine(t *testing.T) {
	assert.Equal(t, stored, written(t, &Run{
		Model: `Café {"a": [1,2]} \`, Seed: math.MaxUint64,
		Metrics: map[string]Metric{
			"cpu.utilization": {Value: 0.675, Interval: &Interval{0.671, 0.679}, Exact: new(0.67)},
			"cpu.wait.mean":   {Value: math.NaN(), Interval: &Interval{0, math.Inf(1)}, Unit: Seconds, Note: "too few"},
		},
		Timelines: []Timeline{{Name: "x", Ends: Numbers{1e-9, 2}, Values: Numbers{math.NaN(), 3}}},
	}))
}

func TestAResultIsReadAsShellsSaveIt(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(stored)
	require.NoError(t, err)
	for _, text := range []string{stored, "\uFEFF" + stored, wide, strings.ReplaceAll(stored, "\n", "\r\n"),
		strings.Replace(stored, `"params"`, `"added_later": [1], "params"`, 1)} {
		d, err := Read(strings.NewReader(text))
		require.NoError(t, err)
		assert.Equal(t, stored, written(t, d))
	}
}

func TestABadResultIsRefusedWithItsCause(t *testing.T) {
	const run = `{"format": 1, "metrics": {}, `
	for text, cause := range map[string]string{
		"":                              "this is not a saved result",
		"facility cpu":                  "this is not a saved result",
		`{"traceEvents": []}`:           `it has no "format"`,
		`{"format": 2}`:                 "has format 2, and this pacss reads up to 1; update pacss",
		`{"format": 1, "kind": "poem"}`: `no result of the kind "poem"`,
		run + "\"model\": \"caf\xe9\"}": "not UTF-8",
		`{"format": 1}`:                 `it has no "metrics"`,
		stored[:200]:                    "damaged (line 8: it breaks off)",
		run + `"seed": "one"}`:          `"seed" cannot be a JSON string`,
		`{"format": 1, "metrics": {"a": {"value": 1, "low": 0}}}`:                    `needs both "low" and "high"`,
		run + `"timelines": [{"name": "x", "ends": [1]}]}`:                           `"x" has 1 ends for 0 values`,
		run + `"windows": [{"start": 2, "end": 1}]}`:                                 "window 1, from 2 to 1, is out of order",
		run + `"windows": [{"end": 2}, {"start": 1, "end": 3}]}`:                     "window 2, from 1 to 3, is out of order",
		run + `"requirements": [{"bounds": [{"op": "~"}]}]}`:                         "has no comparison",
		run + `"histograms": [{"bins": [{"low": 2, "high": 1}]}]}`:                   "out of order",
		run + `"diagram": {"groups": [{"parent": 1}]}}`:                              "does not come after its parent",
		run + `"diagram": {"shapes": [{"group": 1}]}}`:                               "a group that does not exist",
		run + `"diagram": {"shapes": [{}], "arrows": [{"to": 1}]}}`:                  "lacks a shape",
		run + `"diagram": {"shapes": [{}` + strings.Repeat(",{}", MaxShapes) + `]}}`: "at most 400 shapes",
	} {
		_, err := Read(strings.NewReader(text))
		assert.ErrorContains(t, err, cause, text)
	}
	_, err := Read(strings.NewReader(run + `"owners": [` + strings.Repeat("{},", maxSize/bytesOfValue/2) + `{}]}`))
	assert.ErrorContains(t, err, "too large")
	many := strings.Repeat("{},", 3999) + "{}]"
	_, err = Read(strings.NewReader(run + `"owners": [` + many + `, "windows": [` + many + "}"))
	assert.ErrorContains(t, err, "no run keeps 4000 windows for 4000 owners")
}

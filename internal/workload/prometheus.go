// This file reads the JSON with which Prometheus answers a range query (/api/v1/query_range).

package workload

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pacss/internal/readable"
	"pacss/internal/textfile"
)

// maxAnswerBytes bounds such a file, which is read whole.
const maxAnswerBytes = 64 << 20

var answerStart = regexp.MustCompile(
	`"resultType"\s*:\s*"(matrix|vector|scalar)"|"status"\s*:\s*"error"\s*,\s*"errorType"|"result"\s*:\s*\[\s*\{\s*"metric"`)

type answer struct {
	Error    string
	Warnings []string
	Data     struct {
		ResultType string
		Result     json.RawMessage
	}
}

type timeSeries struct {
	Metric map[string]string
	Values [][]figureInJSON // the time, and the value
}

// figureInJSON is a number that may stand in quotes. One that is not finite is NaN.
type figureInJSON float64

func (f *figureInJSON) UnmarshalJSON(text []byte) error {
	x, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	if err != nil && string(text) != "null" {
		return fmt.Errorf("%s is not a number", quote(string(text)))
	}
	if err != nil || math.IsInf(x, 0) {
		x = math.NaN()
	}
	*f = figureInJSON(x)
	return nil
}

// readStart returns at most so many bytes of a file's text.
func readStart(path string, most int64) ([]byte, error) {
	lines, err := OpenLines(path)
	if err != nil {
		return nil, err
	}
	defer lines.Close()
	text, err := io.ReadAll(io.LimitReader(lines.plain, most))
	if err != nil {
		return nil, textfile.CannotRead(path, err)
	}
	return text, nil
}

func isPrometheus(path string) bool {
	start, err := readStart(path, 4096)
	return err == nil && answerStart.Match(start)
}

func readPrometheus(path string, o CurveOptions) (*Curve, error) {
	if o.Time != "" || o.Value != "" || o.Unit != 0 {
		return nil, fmt.Errorf("%s is from Prometheus, and has no columns; remove time=, value= and unit=", path)
	}
	text, err := readStart(path, maxAnswerBytes+1)
	if err != nil {
		return nil, err
	}
	all, warnings, err := parseAnswer(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	series, err := chooseSeries(all, o.Series)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c, err := series.curve(o.Gaps)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	c.Warnings = readable.Each(warnings, func(warning string) string { return path + ": Prometheus warned: " + quote(warning) })
	return c, nil
}

func parseAnswer(text []byte) (all []timeSeries, warnings []string, err error) {
	const damaged = "this is not a whole answer of Prometheus (%v); save the query's answer again"
	if len(text) > maxAnswerBytes {
		return nil, nil, fmt.Errorf("it is larger than the limit of %d MiB; query fewer series, or with a longer step", maxAnswerBytes>>20)
	}
	var a answer
	err = json.Unmarshal(text, &a)
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf(damaged, err)
	case a.Error != "":
		return nil, nil, fmt.Errorf("the query failed with %s; mend it, and save its answer again", quote(a.Error))
	case a.Data.ResultType != "matrix":
		return nil, nil, errors.New("it holds no values through time; save the whole answer of /api/v1/query_range")
	}
	if err := json.Unmarshal(a.Data.Result, &all); err != nil {
		return nil, nil, fmt.Errorf(damaged, err)
	}
	if len(all) == 0 {
		return nil, nil, errors.New("the query matched no series; check its labels and its range of time")
	}
	return all, a.Warnings, nil
}

func chooseSeries(all []timeSeries, labels string) (*timeSeries, error) {
	matching := slices.DeleteFunc(slices.Clone(all), func(s timeSeries) bool { return !s.has(labels) })
	switch len(matching) {
	case 0:
		return nil, fmt.Errorf("no series has the labels %s; write %s", quote(labels), offerSeries(all))
	case 1:
		return &matching[0], nil
	}
	return nil, fmt.Errorf("it holds %d series; add them up in the query with sum(), or choose one with %s", len(matching), offerSeries(matching))
}

func (s *timeSeries) has(labels string) bool {
	for pair := range strings.SplitSeq(strings.Trim(labels, "{} "), ",") {
		name, value, _ := strings.Cut(pair, "=")
		actual, ok := s.Metric[strings.TrimSpace(name)]
		if pair != "" && (actual != strings.Trim(value, `"' `) || !ok && value == "") {
			return false
		}
	}
	return true
}

// offerSeries names the first few by the labels in which they differ.
func offerSeries(all []timeSeries) string {
	const shown = 4
	offers := readable.Each(all[:min(shown, len(all))], func(s timeSeries) string {
		var pairs []string
		for _, name := range slices.Sorted(maps.Keys(s.Metric)) {
			if len(all) == 1 || slices.ContainsFunc(all, func(other timeSeries) bool { return other.Metric[name] != s.Metric[name] }) {
				pairs = append(pairs, name+"="+s.Metric[name])
			}
		}
		return fmt.Sprintf("series=%q", strings.Join(pairs, ", "))
	})
	if len(all) > shown {
		offers = append(offers, "the like")
	}
	return readable.Either(offers)
}

// step returns that of the query, which is the least time between two samples.
func (s *timeSeries) step() (float64, error) {
	if slices.ContainsFunc(s.Values, func(sample []figureInJSON) bool { return len(sample) != 2 || math.IsNaN(float64(sample[0])) }) {
		return 0, errors.New("each sample must be a time and a value; save the query's answer again")
	}
	step := math.Inf(1)
	for i := 1; i < len(s.Values); i++ {
		step = min(step, float64(s.Values[i][0]-s.Values[i-1][0]))
	}
	if !(step > 0) {
		return 0, errors.New("its times are not in order; save the query's answer again")
	}
	return step, nil
}

func (s *timeSeries) curve(gaps string) (*Curve, error) {
	step, err := s.step()
	if err != nil {
		return nil, err
	}
	c := new(Curve)
	for i, sample := range s.Values {
		at, value := s.offset(i), float64(sample[1])
		missing := i > 0 && at-s.offset(i-1) > 1.5*step
		switch {
		case missing && gaps == "":
			return nil, gapError("samples are missing after", s.Values[i-1][0])
		case math.IsNaN(value) && gaps == "":
			return nil, gapError("the value is NaN or infinite at", sample[0])
		case missing && gaps == "zero":
			c.add(s.offset(i-1)+step, 0)
			c.add(max(s.offset(i-1)+step, at-step), 0)
		}
		if !math.IsNaN(value) {
			c.add(at, value)
		} else if gaps == "zero" {
			c.add(at, 0)
		}
	}
	if len(c.Times) == 0 {
		return nil, errors.New("the series has no sample that is a number; check the query")
	}
	return c, nil
}

// offset returns the seconds from the first sample to another. Prometheus counts in milliseconds.
func (s *timeSeries) offset(i int) float64 {
	return math.Round(float64(s.Values[i][0]-s.Values[0][0])*1000) / 1000
}

func gapError(what string, at figureInJSON) error {
	return fmt.Errorf("%s %s; write gaps=hold to pass over such gaps, or gaps=zero to fill them with 0",
		what, time.Unix(int64(at), 0).UTC().Format(time.RFC3339))
}

package workload

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func curveOfText(t *testing.T, text string, o CurveOptions) (*Curve, error) {
	path := filepath.Join(t.TempDir(), "curve")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return ReadCurve(path, o)
}

func matrix(series string) string {
	return `{"status":"success","data":{"resultType":"matrix","result":[` + series + `]}}`
}

const (
	gappedSeries = `{"metric":{"job":"a","code":"200"},"values":[[100.5,"1"],[110.5,"NaN"],[120.5,"3"],[160.5,"4e1"]]}`
	wholeSeries  = `{"metric":{"job":"b","code":"200"},"values":[[100,"7"],[110,"8"]]}`
)

func TestCurves(t *testing.T) {
	byT := Options{Time: "t"}
	for _, c := range []struct {
		text          string
		options       CurveOptions
		times, values []float64
	}{
		{"v,t\n5,30\n4,10\n4,10\n", CurveOptions{Options: byT}, []float64{0, 20}, []float64{4, 5}},
		{`{"t":1,"a":2,"b":3}` + "\n" + `{"t":2,"a":4,"b":5}`, CurveOptions{Options: byT, Value: "b"}, []float64{0, 1}, []float64{3, 5}},
		{"\ufeff" + matrix(wholeSeries), CurveOptions{}, []float64{0, 10}, []float64{7, 8}},
		{matrix(gappedSeries + "," + wholeSeries), CurveOptions{Series: `{code="200", job="b"}`}, []float64{0, 10}, []float64{7, 8}},
		{matrix(gappedSeries), CurveOptions{Gaps: "hold"}, []float64{0, 20, 60}, []float64{1, 3, 40}},
		{matrix(gappedSeries), CurveOptions{Gaps: "zero"}, []float64{0, 10, 20, 30, 50, 60}, []float64{1, 0, 3, 0, 0, 40}},
	} {
		curve, err := curveOfText(t, c.text, c.options)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.times, curve.Times, c.text)
		assert.Equal(t, c.values, curve.Values, c.text)
	}
}

func TestCurvesThatAreRefused(t *testing.T) {
	byT := CurveOptions{Options: Options{Time: "t"}}
	for _, c := range []struct {
		text    string
		options CurveOptions
		want    string
	}{
		{"t,v\n1,4\n1,5\n", byT, "keep one row for each time"},
		{"t,a,b\n1,4,5\n", byT, "value="},
		{"t,v\n1,4\n2,\n3,5\n", byT, "3"},
		{"t,v\n1,low\n2,high\n", byT, "low"},
		{matrix(wholeSeries), byT, "has no columns"},
		{matrix(""), CurveOptions{}, "no series"},
		{matrix(gappedSeries + "," + wholeSeries), CurveOptions{}, `series="job=a" or series="job=b"`},
		{matrix(wholeSeries), CurveOptions{Series: "job=c"}, "job=b"},
		{matrix(gappedSeries), CurveOptions{}, "NaN or infinite at 1970-01-01T00:01:50Z"},
		{matrix(`{"values":[[0,"1"],[1,"1"],[5,"1"]]}`), CurveOptions{}, "missing after 1970-01-01T00:00:01Z"},
		{matrix(`{"values":[[2,"1"],[1,"1"]]}`), CurveOptions{}, "not in order"},
		{matrix(`{"values":[[2]]}`), CurveOptions{}, "a time and a value"},
		{matrix(`{"values":[[null,"1"]]}`), CurveOptions{}, "a time and a value"},
		{matrix(`{"values":[[2,"NaN"]]}`), CurveOptions{Gaps: "hold"}, "no sample"},
		{"// saved today\n" + matrix(wholeSeries), CurveOptions{}, "not a whole answer"},
		{matrix(wholeSeries)[:90], CurveOptions{}, "not a whole answer"},
		{`{"status":"success","data":{"resultType":"vector","result":[]}}`, CurveOptions{}, "query_range"},
		{`{"status":"error","errorType":"bad_data","error":"parse error"}`, CurveOptions{}, "parse error"},
	} {
		_, err := curveOfText(t, c.text, c.options)
		assert.ErrorContains(t, err, c.want, c.text)
	}
}

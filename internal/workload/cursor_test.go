package workload

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestRowsComeAsAStableSortGivesThem(t *testing.T) {
	path := write(t, "t.csv", "")
	random := rand.New(rand.NewPCG(1, 1))
	for disorder := range 100 {
		type row struct{ quarters, id int }
		var rows []row
		table := "t,id\n"
		for i := range 1 + random.IntN(50) {
			lag := random.IntN(disorder + 1)
			rows = append(rows, row{i - lag, i})
			table += fmt.Sprintf("%g,%d\n", float64(i-lag)/4, i)
		}
		slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a.quarters, b.quarters) })
		var want []string
		for _, r := range rows {
			want = append(want, fmt.Sprintf("%g %d", float64(r.quarters-rows[0].quarters)/4, r.id))
		}
		require.NoError(t, os.WriteFile(path, []byte(table), 0o600))
		got, err := replay(path, Options{Time: "t"}, "id")
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

// longTrace has rows that are late by up to disorder-1 places.
func longTrace(t testing.TB, rows, disorder int) string {
	var table strings.Builder
	table.WriteString("time,size,kind\n")
	for i := range rows {
		fmt.Fprintf(&table, "%d.25,%d,read\n", i-2*(i%disorder), i%977)
	}
	return write(t, "long.csv", table.String())
}

func liveBytes() int {
	var m runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&m)
	return int(m.HeapAlloc)
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	for _, disorder := range []int{1, 20} {
		held := func(rows int) (bytes int) {
			path := longTrace(t, rows, disorder)
			before, seen := liveBytes(), 0
			trace, err := Open(path, Options{Time: "time"})
			require.NoError(t, err)
			require.NoError(t, trace.Each([]int{1, 2}, func(*Cursor) error {
				if seen++; seen == rows/2 {
					bytes = liveBytes() - before
				}
				return nil
			}))
			return bytes
		}
		// Four bytes kept of each row would show.
		assert.Less(t, held(50_000)-held(1000), 100_000)
	}
}

func TestRowsTooFarOutOfOrder(t *testing.T) {
	trace, err := Open(write(t, "t.csv", "t\n3\n2\n1\n"), Options{Time: "t"})
	require.NoError(t, err)
	cursor, err := trace.Rows(nil)
	require.NoError(t, err)
	defer cursor.Close()
	cursor.heldBytes = MaxHeldBytes - 100
	_, err = cursor.Next()
	assert.ErrorContains(t, err, `row 3: the rows are so far out of order that sorting them takes more than the limit of 96 MiB; sort the file by "t"`)
}

func TestGzipThatUnpacksTooFar(t *testing.T) {
	packed := strings.Repeat(gzipped(strings.Repeat("\n", 1<<20)), MinUnpackedLimit>>20+1)
	r, err := unpack(strings.NewReader(packed))
	require.NoError(t, err)
	_, err = io.Copy(io.Discard, r)
	assert.ErrorContains(t, err, "it unpacks to more than the limit")
}

func TestFileThatChangesAfterTheScan(t *testing.T) {
	path := write(t, "t.csv", "t\n1\n2\n")
	trace, err := Open(path, Options{Time: "t"})
	require.NoError(t, err)
	for content, intact := range map[string]bool{"t\n1\n2\n3\n": true, "t\n1\n": false, "t\n2\n1\n": false, "t\n1\nx\n": false} {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		rows := 0
		err := trace.Each(nil, func(*Cursor) error { rows++; return nil })
		if intact {
			assert.NoError(t, err)
			assert.Equal(t, 2, rows)
		} else {
			assert.ErrorContains(t, err, "has changed since it was opened")
		}
	}
}

// FuzzOpen checks that whatever is accepted yields every row, in order, with finite numbers.
func FuzzOpen(f *testing.F) {
	for _, seed := range []string{
		"t,x\n1,2\n0.5,\"a\nb\"\n", "Title;;\nt;x\n1,5;1.234\n", "t\tx\n16/Nov/2023:18:17:03 +0100\t1\n", "t x\n1/2/24 3\n",
		`{"t":"2024-01-01T10:00:00.5Z","a":{"b":[1]}}`, "sep=|\nt|x\n1e3|-\n", gzipped("t\n1\n"), "\xff\xfet\x00\n\x001\x00",
		"; Version: 2\n" + strings.Repeat("1 ", 18), "t\n1e308\n-1e308\n", "t,x\n\"Nov 3, 2024 1:02 p.m. CET\",1'000\n",
	} {
		f.Add(seed, uint8(0))
	}
	path := write(f, "t.csv", "")
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		o := Options{Time: "t", Dates: []string{"", "dmy", "mdy", "ymd"}[choice%4], Decimal: []string{"", ".", ","}[choice/4%3], Unit: float64(choice / 12 % 2)}
		if choice >= 128 {
			o.Time, o.NoHeader = []string{"", "column1"}[choice/32%2], true
		}
		trace, err := Open(path, o)
		if err != nil {
			require.Contains(t, err.Error(), path)
			return
		}
		var columns []int
		for i := range trace.Columns()[:min(8, len(trace.Columns()))] {
			if trace.Check(i) == nil {
				columns = append(columns, i)
			}
		}
		rows, last := 0, 0.0
		require.NoError(t, trace.Each(columns, func(c *Cursor) error {
			require.True(t, c.Offset() >= last && !math.IsInf(c.Offset(), 0) && (rows > 0 || c.Offset() == 0), "offset %g after %g", c.Offset(), last)
			rows, last = rows+1, c.Offset()
			for i, column := range columns {
				require.True(t, trace.Columns()[column].IsText || math.Abs(c.Number(i)) <= math.MaxFloat64, c.Text(i))
			}
			return nil
		}))
		require.Equal(t, trace.Len(), rows)
	})
}

func BenchmarkOpenAndReplay(b *testing.B) {
	const rows = 100_000
	path := longTrace(b, rows, 1)
	for b.Loop() {
		trace, err := Open(path, Options{Time: "time"})
		require.NoError(b, err)
		require.NoError(b, trace.Each([]int{1}, func(c *Cursor) error { c.Number(0); return nil }))
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
}

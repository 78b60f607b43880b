package workload

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func write(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return packed.String()
}

func encoded(e encoding.Encoding, text string) string {
	out, _ := e.NewEncoder().String(text)
	return out
}

// replay returns each row as "offset cell cell ...", with text in quotes.
func replay(path string, o Options, attributes ...string) ([]string, error) {
	trace, err := Open(path, o)
	if err != nil {
		return nil, err
	}
	columns := make([]int, len(attributes))
	for i, attribute := range attributes {
		if columns[i], err = trace.Require(attribute); err != nil {
			return nil, err
		}
		if err := trace.Check(columns[i]); err != nil {
			return nil, err
		}
	}
	var rows []string
	err = trace.Each(columns, func(c *Cursor) error {
		row := fmt.Sprintf("%.15g", c.Offset())
		for i, column := range columns {
			if trace.Columns()[column].IsText {
				row += fmt.Sprintf(" %q", c.Text(i))
			} else {
				row += fmt.Sprintf(" %.15g", c.Number(i))
			}
		}
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

func TestOneTableHoweverItIsSaved(t *testing.T) {
	const plain = "time,job size,kind\n10,1234.5,café\n10.25,2,b c\n12,-3,d\n"
	semicolons := strings.NewReplacer(",", ";", ".", ",").Replace(plain)
	for name, content := range map[string]string{
		"plain":               plain,
		"gzip":                gzipped(plain),
		"two gzip members":    gzipped(plain[:25]) + gzipped(plain[25:]),
		"BOM":                 "\ufeff" + plain,
		"UTF-16":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(plain, ",", "\t")),
		"gzipped UTF-16":      gzipped(encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain)),
		"Windows-1252":        encoded(charmap.Windows1252, semicolons),
		"decomposed accents":  strings.ReplaceAll(plain, "é", "e\u0301"),
		"CRLF, no last":       strings.ReplaceAll(strings.TrimSpace(plain), "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(plain, "\n", "\r"),
		"DOS end mark":        plain + "\x1a",
		"sep= line":           "sep=;\n" + semicolons,
		"bars":                strings.ReplaceAll(plain, ",", " | "),
		"title":               "Jobs, by time\n\n" + plain,
		"padded title":        "Jobs;;\nExported;2024-01-01;\n;;\n" + semicolons,
		"time in the title":   "sorted by,time\n" + plain,
		"comments":            "# made by hand\n# " + plain + "# the end, at last, really\n#\n",
		"blank rows":          strings.ReplaceAll(plain, "\n", "\n\n,,\n \n"),
		"trailing delimiters": strings.ReplaceAll(plain, "\n", ",,\n"),
		"leading column":      ",time,job size,kind\n0,10,1234.5,café\n1,10.25,2,b c\n2,12,-3,d\n",
		"short rows":          strings.Replace(plain, "kind", "kind,note", 1),
		"header repeated":     strings.Replace(plain, "12,", "\ufefftime,job size,kind\n12,", 1),
		"other case":          strings.Replace(plain, "time,job size", "TIME,Job-Size", 1),
		"as pasted":           "```csv\n" + strings.NewReplacer("b c", "b\u00a0c", "1234.5", "１２３４．５", "job size", "JobSize").Replace(plain) + "```\n",
		"padded cells":        strings.ReplaceAll(plain, ",", "\u00a0, "),
		"quoted":              "\"time\",\"job\nsize\",\"kind\"\n\"10\",\"1,234.5\",\"café\"\n10.25, \"2\",b c\n=\"12\",−3,d\n",
		"grouped digits":      strings.Replace(semicolons, "1234", "1.234", 1),
		"spaced digits":       strings.Replace(semicolons, "1234", "1\u202f234", 1),
		"aligned":             "time  job_size kind\n  10    1234.5 café\n10.25\t2 \"b c\"\n  12   -3 d  \n",
		"out of order":        "time,job size,kind\n12,-3,d\n1e1,1.2345E+3,café\n10.25,+2,b c\n",
		"JSON Lines": `{"time":10,"job":{"size":1234.5},"kind":"caf\u00e9"}` + "\n\n" +
			`{"kind":"b c","time":"10.25","job":{"size":2},"new":[1]}` + "\n" + `{"time":12,"job":{"size":-3},"kind":"d","new":null}`,
	} {
		rows, err := replay(write(t, "t.txt", content), Options{Time: "time"}, "job_size", "kind")
		assert.NoError(t, err, name)
		assert.Equal(t, []string{`0 1234.5 "café"`, `0.25 2 "b c"`, `2 -3 "d"`}, rows, name)
	}
}

func TestCells(t *testing.T) {
	for _, c := range []struct {
		table   string
		options Options
		want    string
	}{
		{"t,x\n1,\"a \"\"b\"\",\nc\"\n2,5\" disk\n", Options{}, `0 "a \"b\",\nc"|1 "5\" disk"`},
		{"x,t\n#1,1\n#2,2\n", Options{}, `0 "#1"|1 "#2"`},
		{"t,x\n1,TRUE\n2,false\n", Options{}, `0 "true"|1 "false"`},
		{"t,x\n1,192.168.100.200\n", Options{}, `0 "192.168.100.200"`},
		{"t,x\n1,a\n2,\n3,b\n4,7\n", Options{}, `0 "a"|1 ""|2 "b"|3 "7"`},
		{"t,x\n1,2024-03-01\n", Options{}, `0 "2024-03-01"`},
		{"t,x\n1,1970-01-02 00:00:01.5\n", Options{}, "0 86401.5"},
		{"t,x\n1,1.234\n", Options{}, "0 1.234"},
		{"t;x\n1;1.234\n2;0.125\n", Options{}, "0 1.234|1 0.125"},
		{"t;x\n1,5;1.234\n", Options{}, "0 1234"},
		{"t,x\n1.5,\"1,234\"\n", Options{}, "0 1234"},
		{"t;x\n1;1,234\n", Options{Decimal: ","}, "0 1.234"},
		{"t;x\n1;1,234\n", Options{Decimal: "."}, "0 1234"},
		{"t,x\n1,\"12,34,567\"\n", Options{}, "0 1234567"},
		{"t,x\n-1.5,1\n-.25,2\n0.5,3\n", Options{Unit: 60}, "0 1|75 2|120 3"},
		{"t,x\n2,1\n1,2\n2,3\n1,4\n", Options{}, "0 2|0 4|1 1|1 3"},
		{"t,x\n1700000000000000001,1\n1700000000000000004,2\n", Options{Unit: 1e-9}, "0 1|3e-09 2"},
		{"t,x\n1700000000,1\n1700000000.000000003,2\n", Options{}, "0 1|3e-09 2"},
	} {
		c.options.Time = "t"
		rows, err := replay(write(t, "t.csv", c.table), c.options, "x")
		assert.NoError(t, err, c.table)
		assert.Equal(t, c.want, strings.Join(rows, "|"), c.table)
	}
}

func TestOneColumnWithDecimalCommas(t *testing.T) {
	rows, err := replay(write(t, "t.csv", "time\n1,5\n2,75\n4\n"), Options{Time: "time"})
	require.NoError(t, err)
	assert.Equal(t, []string{"0", "1.25", "2.5"}, rows)
}

func TestSWF(t *testing.T) {
	const log = "; Version: 2.2\n;\n 1 100 5 60 4 -1 -1 4 90 -1 1 7 7 -1 -1 -1 -1 -1\n2\t130 0 9 -1 -1 -1 4 90 -1 1 7 7 -1 -1 -1 -1 8\n"
	for _, path := range []string{write(t, "a.SWF", log[15:]), write(t, "a.swf.gz", gzipped(log[15:])), write(t, "a.txt", log)} {
		rows, err := replay(path, Options{}, "runtime", "processors", "think")
		require.NoError(t, err)
		assert.Equal(t, []string{"0 60 4 -1", "30 9 -1 8"}, rows)
	}
	_, err := replay(write(t, "a.swf", log+"3 140 0\n"), Options{})
	assert.ErrorContains(t, err, "row 5: it has 3 fields, but a row of SWF has 18")
	_, err = replay(write(t, "a.swf", strings.Replace(log, "130", "-1", 1)), Options{})
	assert.ErrorContains(t, err, `row 4, column "submit": the time is missing`)
}

func TestRefusals(t *testing.T) {
	for table, want := range map[string]string{
		"":                            "is empty",
		"t,x\n":                       "has no rows",
		"when,x\n1,2\n":               `has no column "t"; its columns are "when", "x"`,
		"1,2\n3,4\n":                  "it has no header",
		"t,x,X\n1,2,3\n":              `columns 2 ("x") and 3 ("X") have the same name`,
		"t,x\n1,2\n\n2,n/a\n3,-\n":    `row 4, column "x": "n/a" is not a number`,
		"t,x\n1,2\n2,1e999\n":         `row 3, column "x": "1e999" is not a number`,
		"t,x\n1,2\n2\n":               `row 3, column "x": the cell is empty`,
		"t,x\n1,2\nTotal,2\n":         `row 3, column "t": "Total" is neither a number nor a date`,
		"t,x\n1,2\n2,3,5\n":           "row 3: it has 3 cells, but there are 2 columns",
		"t,x\n1,\"a\n2,b\n":           "row 2: a quote opens here and is not closed",
		"t,x\n1,\"a\n2,\"b\"\n":       "follows the closing quote of cell 2",
		"t;x\n1;1.5\n2;2.5\n3;2,5\n":  `row 4, column "x": "2,5" is not a number where the decimal mark is "."`,
		"t;x\n1;1.234\n":              `"1.234" could be 1.234 or 1234, and no other cell tells; give the decimal mark with decimal="." or decimal=","`,
		"t,x\n1,\"1,234\"\n":          `"1,234" could be 1234 or 1.234`,
		"t,x\n1700000000000,1\n":      `looks like milliseconds since 1970, not seconds; say so with unit=1ms, or else give unit=1s`,
		"t,x\n45246.75,1\n":           "could be a spreadsheet's date, which counts days; say so with unit=1d",
		"t,x\n1700000000000000,1\n":   "unit=1us",
		"t,x\n20231116181703,1\n":     `could be a date without separators or a count of milliseconds; say which with dates="ymd"`,
		"t,x\n23:59:58,1\n0:00:01,1":  "could be out of order or past midnight",
		"t,x\n2023-02-29 10:00,1\n":   `"2023-02-29 10:00" is neither a number nor a date`,
		"t,x\n1,2\n\x00\x00\x00":      "row 3: it holds zero bytes",
		"PK\x03\x04":                  "save it as CSV",
		`[{"t":1}]`:                   "is one JSON array",
		"{\"t\":1,\"x\":1}\n{\"t\":2": "row 2: \"{\\\"t\\\":2\" is not a whole JSON object",
		`{"t":1,"x":1,"x":2}`:         `the key "x" occurs twice`,

		"{\"t\":1}\n{\"t\":2,\"x\":1}":                       `row 1, column "x": the cell is empty`,
		"t,x\n01/02/2024 10:00,1\n02/02/2024 10:00,1\n":      `row 2, column "t": "01/02/2024 10:00" could have the day or the month first, and no other row tells; give the order with dates="mdy" or dates="dmy"`,
		"t,x\n13/02/2024 10:00,1\n02/13/2024 10:00,1\n":      "is not a date in the order",
		"t,x\n2024-02-01T10:00Z,1\n2024-02-01T11:00,1\n":     `row 3, column "t": "2024-02-01T11:00" has no time zone, but row 2 has`,
		"t,x\n2024-02-01T10:00,1\n11:00,1\n":                 "has no date",
		gzipped("t,x\n" + strings.Repeat("1,2\n", 999))[:40]: "gzip data is damaged or cut short",
	} {
		_, err := replay(write(t, "t.csv", table), Options{Time: "t"}, "x")
		assert.ErrorContains(t, err, want, "%q", table)
	}
}

func TestOptionsAreNamedAsTheUserWritesThem(t *testing.T) {
	path := write(t, "t.csv", "id,time (ms)\n1,5\n")
	for want, o := range map[string]Options{
		`as in time="time (ms)"`:         {},
		`did you mean "time (ms)"?`:      {Time: "tme_ms"},
		"say so with unit=1ms":           {Time: "time_ms"},
		"say so with --unit 1ms":         {Time: "time_ms", Flags: true},
		"write --dates dmy or --dates":   {Dates: "european", Flags: true},
		`--decimal "." or --decimal ","`: {Decimal: ";", Flags: true},
		"write one above 0":              {Unit: -1},
	} {
		_, err := Open(path, o)
		assert.ErrorContains(t, err, want)
	}
}

func TestWarnings(t *testing.T) {
	for table, want := range map[string]string{
		"t,x\n1,\x90\xc4\x91\xcc\x95\\\n":               "save the file as UTF-8", // Shift JIS
		"t,x\n1700000000,a\n":                           "looks like seconds since 1970; if it is, give unit=1s",
		encoded(charmap.Windows1251, "t,x\n1,чтение\n"): "save the file as UTF-8",
		"t,x\n1700000000000,чтение größer\n":            "",
	} {
		trace, err := Open(write(t, "t.csv", table), Options{Time: "t", Unit: 1e-3})
		require.NoError(t, err)
		assert.Equal(t, want == "", trace.Warnings() == nil, table)
		assert.Contains(t, strings.Join(trace.Warnings(), ""), want)
	}
}

func TestTableWithoutHeader(t *testing.T) {
	for content, noHeader := range map[string]bool{"3,7\n1,8\n": false, "b x\na 8\n": true} {
		table, err := OpenTable(write(t, "t.txt", content), Options{NoHeader: noHeader})
		require.NoError(t, err)
		assert.Equal(t, 2, table.Len())
		assert.Equal(t, "column2", table.Columns()[1].Name)
	}
}

func TestRaggedRowsAreNotTakenForATitle(t *testing.T) {
	table, err := OpenTable(write(t, "t.csv", "a,b,note\n1,2\n3,4\n5,6\n"), Options{})
	require.NoError(t, err)
	assert.Equal(t, 3, table.Len())
	assert.True(t, table.HasHeader())
}

func TestLimits(t *testing.T) {
	for want, content := range map[string]string{
		"row 2: it is longer than the limit of 1 MiB": "t\n" + strings.Repeat("1", MaxRowBytes+1),
		"row 2: a quote opens here":                   "t\n\"" + strings.Repeat(strings.Repeat("1", 1023)+"\n", 1030) + `"`,
		"more than the limit of 4096 columns":         "t,x\n1" + strings.Repeat(",1", MaxColumns),
		"arrays nest deeper":                          `{"t":"\"]]","a":` + strings.Repeat("[", MaxNesting),
		"nest deeper than the limit":                  strings.Repeat(`{"t":`, MaxNesting+1) + "1" + strings.Repeat("}", MaxNesting+1),
	} {
		_, err := Open(write(t, "t.csv", content), Options{Time: "t"})
		assert.ErrorContains(t, err, want)
	}
	_, err := Open(t.TempDir(), Options{})
	assert.ErrorContains(t, err, "it is a folder")
	_, err = Open("-", Options{})
	assert.ErrorContains(t, err, "save it to a file first")
	_, err = Open(filepath.Join(t.TempDir(), "none.csv"), Options{})
	assert.ErrorIs(t, err, os.ErrNotExist)
}

// This file reads the references of a trace.

package lru

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/workload"
)

// Input is a trace of references.
type Input struct {
	Path string
	workload.Options

	Column string // of the keys; a file with one column needs none
	Block  uint64 // if not 0, keys are addresses, and so many make one entry of the cache
	Hex    bool   // addresses are hexadecimal even without 0x
}

// Read returns a trace's curve. References count in the file's order, or by the Time column if there is one.
func Read(in Input) (*Curve, error) {
	trace, column, err := in.open()
	if err != nil {
		return nil, err
	}
	curve := &Curve{}
	return curve, trace.Each([]int{column}, func(row *workload.Cursor) error {
		key := row.Text(0)
		if key == "" {
			return row.Errorf(0, "the cell is empty; fill it, or remove the row")
		}
		if in.Block != 0 {
			digits, isHex := strings.CutPrefix(strings.ToLower(key), "0x")
			base := 10
			if isHex || in.Hex {
				base = 16
			}
			address, err := strconv.ParseUint(digits, base, 64)
			if err != nil {
				return row.Errorf(0, "%.60q is not an address such as 4096 or 0x1000; if addresses are hexadecimal without 0x, say so with --hex", key)
			}
			key = strconv.FormatUint(address/in.Block, 36)
		}
		if err := curve.Add(key); err != nil {
			return row.Errorf(0, "%v", err)
		}
		return nil
	})
}

func (in Input) open() (trace *workload.Trace, column int, err error) {
	if in.Time != "" {
		in.Unit = 1e-9 // only the order counts, so no unit is in doubt
		trace, err = workload.Open(in.Path, in.Options)
	} else {
		trace, err = workload.OpenTable(in.Path, in.Options, in.Column)
	}
	if err != nil {
		return nil, 0, err
	}
	if in.Column != "" {
		column, err = trace.Require(in.Column)
		return trace, column, err
	}
	columns := trace.Columns()
	if column = slices.IndexFunc(columns, isKeyName); column >= 0 && !slices.ContainsFunc(columns[column+1:], isKeyName) {
		return trace, column, nil
	}
	if len(columns) > 1 {
		return nil, 0, fmt.Errorf("say which column of %s holds the keys, with --column; %s", in.Path, trace.ListColumns())
	}
	// Above keys that are text, a name cannot be told from a key; it is one unless it is a usual name.
	if trace.HasHeader() && trace.CheckNumbers(0) != nil {
		in.NoHeader = true
		return in.open()
	}
	return trace, 0, nil
}

func isKeyName(c workload.Column) bool {
	return slices.Contains([]string{"key", "address", "addr", "block", "page", "object", "url"}, strings.ToLower(c.Name))
}

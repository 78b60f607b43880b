// This file holds the --windows flag of "pacss run".

package main

import (
	"encoding/csv"
	"io"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/readable"
	"pacss/internal/result"
)

// windowsFlag is what --windows asks for.
type windowsFlag struct{ sideFile }

func addWindowsFlag(cmd *cobra.Command) *windowsFlag {
	f := &windowsFlag{sideFile{cmd: cmd, flag: "windows"}}
	cmd.Flags().StringVar(&f.path, f.flag, "", "write the metrics of each window to this `file`, as CSV")
	return f
}

func (f *windowsFlag) prepare(net model.Network, options experiment.Options) error {
	if f.path != "" && options.Window == 0 && model.QuestionsOf(net).Window == 0 {
		return usageErrorf("--windows names a file for the windows, and this run has none; " +
			"give their length with --window, or with window= in the experiment statement")
	}
	return f.refuseOtherFormats("CSV", ".csv")
}

func (f *windowsFlag) save(run *result.Run) error {
	if f.path == "" {
		return nil
	}
	return f.write(func(w io.Writer) error { return writeWindows(w, run.Windows) })
}

func writeWindows(w io.Writer, windows []result.Window) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"start", "end", "metric", "value", "low", "high"}) // out.Error has it
	for _, window := range windows {
		start, end := readable.NumberField(window.Start), readable.NumberField(window.End)
		for _, name := range slices.Sorted(maps.Keys(window.Metrics)) {
			m, low, high := window.Metrics[name], "", ""
			if m.Interval != nil {
				low, high = readable.NumberField(m.Interval.Low), readable.NumberField(m.Interval.High)
			}
			_ = out.Write([]string{start, end, readable.TextField(name), readable.NumberField(m.Value), low, high})
		}
	}
	out.Flush()
	return out.Error()
}

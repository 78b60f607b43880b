// This file holds "pacss cache".

package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"

	"pacss/internal/lru"
)

func newCacheCommand() *cobra.Command {
	var in lru.Input
	var sizes []int
	cmd := &cobra.Command{
		Use:   "cache TRACE",
		Short: "Show the miss ratio of an LRU cache at every size",
		Long: "Cache reads a trace of references: one key a line, or a column of CSV, TSV or JSON Lines, gzipped or not.\n" +
			"Sizes count entries. The table shows the powers of two; CSV and JSON have every size at which the ratio falls.",
		Example: "  pacss cache requests.csv --column url\n  pacss cache addresses.txt --block 64 -o curve.svg",
		Args:    takes("TRACE"),
	}
	flags := cmd.Flags()
	flags.StringVar(&in.Column, "column", "", "the `column` of keys")
	flags.Uint64Var(&in.Block, "block", 0, "keys are addresses, and an entry holds this many `bytes`")
	flags.BoolVar(&in.Hex, "hex", false, "with --block: addresses are hexadecimal even without 0x")
	flags.IntSliceVar(&sizes, "sizes", nil, "show only these `sizes`, as in 100,1000")
	addLogFlags(cmd, &in.Options, "order the references by this `column`, not as in the file")
	out := addOutputFlags(cmd, lru.Formats()...)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		in.Path = args[0]
		if slices.Sort(sizes); len(sizes) > 0 && sizes[0] < 1 {
			return usageErrorf("--sizes must be 1 or more, as in 100,1000")
		}
		if in.Block == 0 && (in.Hex || flags.Changed("block")) {
			return usageErrorf("give the bytes in an entry with --block, as in --block 64")
		}
		if err := out.prepare(in.Path); err != nil {
			return err
		}
		defer collectOften()()
		curve, err := lru.Read(in)
		if err != nil {
			return err
		}
		return out.write(func(w io.Writer) error { return curve.Write(w, out.format, slices.Compact(sizes)) })
	}
	return cmd
}

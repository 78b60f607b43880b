// This file holds "pacss report", which renders a saved result again.

package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"pacss/internal/result"
	"pacss/report"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report RESULT.json",
		Short: "Render a saved result again, in any format",
		Long: `Render what run, solve, sweep, compare or search saved as JSON. The model is not needed.
With - as the file, the result is read from standard input.`,
		Example: "  pacss run m.pacss -o result.json\n  pacss report result.json -o report.html",
		Args:    takes("RESULT.json"),
	}
	out := addOutputFlags(cmd, report.Formats()...)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.prepare(args[0]); err != nil {
			return err
		}
		document, err := readResult(cmd, args[0])
		if err != nil {
			return err
		}
		return out.writeDocument(document)
	}
	return cmd
}

func readResult(cmd *cobra.Command, path string) (result.Document, error) {
	if path != "-" {
		return result.ReadFile(path)
	}
	document, err := result.Read(cmd.InOrStdin())
	if err != nil {
		return nil, fmt.Errorf("standard input: %w", err)
	}
	return document, nil
}

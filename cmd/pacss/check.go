// This file holds "pacss check".

package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"pacss/internal/readable"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check MODEL...",
		Short:   "Find a model's errors, and what it never uses or reaches, without running it",
		Example: "  pacss check web.pacss\n  pacss check --strict *.pacss",
		Args: func(cmd *cobra.Command, paths []string) error {
			return takes("MODEL")(cmd, paths[:min(len(paths), 1)])
		},
	}
	params := addParamFlag(cmd)
	strict := cmd.Flags().Bool("strict", false, "exit with status 1 for warnings too")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		problems := readable.Each(paths, func(path string) error { return checkModel(cmd, path, params.values, *strict) })
		return errors.Join(problems...)
	}
	return cmd
}

func checkModel(cmd *cobra.Command, path string, params map[string]string, strict bool) error {
	net, err := loadModel(path, params)
	if err != nil {
		return err
	}
	verdict := "no errors"
	if warnings := net.Warnings().Sorted(); len(warnings) > 0 {
		if strict {
			return warnings
		}
		notef(cmd, "%v", warnings)
		verdict += ", " + readable.Plural(len(warnings), "warning")
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", path, verdict)
	return err
}

// This file holds "pacss repl".

package main

import (
	"errors"

	"github.com/spf13/cobra"

	"pacss/internal/repl"
)

func newReplCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "repl [MODEL]",
		Short: "Build, step through and change a model at a prompt",
		Long: "Build, step through and change a model at a prompt; help there lists the commands.\n" +
			"Commands may also come from a pipe. Then the exit status is 1 if any of them failed.",
		Example: "  pacss repl web.pacss -p load=500\n  printf 'run 1min\\nreport\\n' | pacss repl web.pacss",
		Args:    cobra.MaximumNArgs(1),
	}
	params := addParamFlag(cmd)
	seed := cmd.Flags().Uint64("seed", 0, "seed of the random numbers (default: the model's, else 1)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options := repl.Options{Params: params.values}
		if len(args) > 0 {
			options.Path = args[0]
		}
		if cmd.Flags().Changed("seed") {
			options.Seed = seed
		}
		err := repl.Run(cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr(), options)
		if errors.Is(err, repl.ErrFailed) {
			return exitStatus(exitError)
		}
		return paramUsage(err)
	}
	return cmd
}

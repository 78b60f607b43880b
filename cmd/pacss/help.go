// This file holds "pacss help", which knows the language's words as well as the commands.

package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"pacss/internal/manual"
)

func newHelpCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "help [COMMAND | BLOCK]",
		Short:   `Explain a command, or a word of the language ("pacss help blocks" lists them)`,
		Example: "  pacss help run\n  pacss help facility\n  pacss help blocks\n  pacss help functions\n  pacss help distributions",
		ValidArgsFunction: func(cmd *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return append(commandNames(cmd.Root()), manual.Topics()...), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: showHelp,
	}
}

// showHelp explains both where a word is both, as graph is.
func showHelp(cmd *cobra.Command, args []string) error {
	block := ""
	if len(args) == 1 {
		block = manual.Help(args[0])
	}
	if command, rest, err := cmd.Root().Find(args); err == nil && len(rest) == 0 {
		command.InitDefaultHelpFlag()
		if err := command.Help(); err != nil || block == "" {
			return err
		}
		block = "\nIn a model:\n" + block
	}
	if block == "" {
		return usageError{manual.Unknown(args[len(args)-1], commandNames(cmd.Root()))}
	}
	_, err := fmt.Fprint(cmd.OutOrStdout(), block)
	return err
}

func commandNames(root *cobra.Command) (names []string) {
	for _, command := range root.Commands() {
		if command.IsAvailableCommand() {
			names = append(names, command.Name())
		}
	}
	return names
}

// This file holds what the shell's completion offers beyond commands and flags, which cobra knows by itself.

package main

import (
	"strings"

	"github.com/spf13/cobra"

	"pacss/internal/edit"
	"pacss/lang"
)

// addCompletions offers .pacss files to a command that takes a MODEL, and the model's params to its -p.
func addCompletions(cmd *cobra.Command) {
	if cmd.ValidArgsFunction == nil && strings.Contains(cmd.Use, "MODEL") {
		cmd.ValidArgsFunction = cobra.FixedCompletions([]cobra.Completion{"pacss"}, cobra.ShellCompDirectiveFilterFileExt)
	}
	if cmd.Flags().Lookup("param") != nil {
		_ = cmd.RegisterFlagCompletionFunc("param", completeParams) // a command's own comes first
	}
}

// completeParams only parses the model, since checking it would run its scripts and read its traces.
func completeParams(_ *cobra.Command, args []string, _ string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		disk, _ := edit.Read(args[0]) // a file that can't be read has none
		file, _ := lang.Parse(disk.Path, disk.Text)
		for _, declared := range edit.Declarations(file.Statements) {
			if strings.EqualFold(declared.Statement.Word.Name, "param") {
				names = append(names, declared.Name+"=")
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// This file holds what the shell's completion offers beyond commands and flags, which cobra knows by itself.

package main

import (
	"github.com/spf13/cobra"
)

// completeModels offers .pacss files.
func completeModels(*cobra.Command, []string, string) ([]cobra.Completion, cobra.ShellCompDirective) {
	return []cobra.Completion{"pacss"}, cobra.ShellCompDirectiveFilterFileExt
}

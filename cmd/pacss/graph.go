// This file holds "pacss graph", which draws a model's network.

package main

import (
	"github.com/spf13/cobra"

	"pacss/internal/diagram"
)

func newGraphCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "graph MODEL",
		Short: "Draw a model's network as SVG, or write it as DOT",
		Long: `Draw an overview of who uses what, and each body of blocks, Markov chain and graph.
The SVG of a very large model shows its beginning; DOT, for Graphviz, has all of it.`,
		Example: "  pacss graph m.pacss -o network.svg\n  pacss graph m.pacss --format dot | dot -Tpdf > network.pdf",
		Args:    takes("MODEL"),
	}
	params := addParamFlag(cmd)
	out := addOutputFlags(cmd, "svg", "dot")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		net, err := loadModel(args[0], params.values)
		if err != nil {
			return err
		}
		if err := out.prepare(net.Inputs()...); err != nil {
			return err
		}
		if out.format == "dot" {
			return out.writeText(diagram.DOT(diagram.Whole(net), net.Title()))
		}
		d := diagram.Of(net)
		if d.Note != "" {
			notef(cmd, "%s", d.Note)
		}
		return out.writeText(diagram.SVG(d))
	}
	return cmd
}

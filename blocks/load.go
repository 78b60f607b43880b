// This file holds the API for Go programs.

package blocks

import (
	"context"
	"fmt"
	"maps"
	"time"

	"pacss/internal/compile"
	"pacss/internal/experiment"
	"pacss/internal/model"
	"pacss/internal/result"
)

// Result is what a run found. It is the same type as report.Result.
type Result = result.Run

// A Model is a checked .pacss model with its params. Run may be called from several goroutines at once.
type Model struct {
	input   model.Input
	network model.Network
}

// Load reads and checks a model. Its errors read like a compiler's, with file, line and column.
func Load(path string) (*Model, error) {
	in := model.Input{Path: path, Params: map[string]string{}}
	network, err := compile.Compile(in)
	if err != nil {
		return nil, err
	}
	in.Text = &network.Files()[0].Source.Text // so that Set doesn't see later changes to the file
	return &Model{in, network}, nil
}

// Set overrides a param, as the flag -p does. The value is a number, a bool, a time.Duration, or a string that
// holds a text or an expression such as "exponential(4ms)". On an error the model is unchanged.
func (m *Model) Set(param string, value any) error {
	in := m.input
	in.Params = maps.Clone(in.Params)
	in.Params[param] = fmt.Sprint(value)
	if d, ok := value.(time.Duration); ok {
		in.Params[param] = fmt.Sprintf("%dns", d.Nanoseconds())
	}
	network, err := compile.Compile(in)
	if err != nil {
		return err
	}
	m.input, m.network = in, network
	return nil
}

// Run runs the model as its experiment statement says; params can set that statement's duration and seed.
// If ctx ends first, the result so far is returned with Partial set.
func (m *Model) Run(ctx context.Context) (*Result, error) {
	return experiment.Execute(ctx, m.network, experiment.Options{})
}

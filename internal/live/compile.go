// This file connects the session to the checker.

package live

import (
	"errors"

	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/kernel"
)

func compile(model.Input) (model.Network, error) {
	return nil, errors.New("this build has no executor")
}

func table() []model.Entry { return nil }

type recorder struct{}

func (recorder) Next() kernel.Time { return kernel.Never }
func (recorder) Cut()              {}
func (recorder) Snapshot(net model.Network) *result.Run {
	return &result.Run{Model: net.Title()}
}

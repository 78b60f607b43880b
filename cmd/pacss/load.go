// This file compiles the model that a command line names.

package main

import (
	"errors"

	"pacss/internal/language"
	"pacss/internal/model"
)

// loadModel compiles the model at path, with the values of -p.
func loadModel(path string, params map[string]string) (model.Network, error) {
	net, err := language.Compile(model.Input{Path: path, Params: params})
	return net, paramUsage(err)
}

// paramUsage makes a mistake in -p a wrong command line, and leaves other errors alone.
func paramUsage(err error) error {
	if wrong, ok := errors.AsType[*model.ParamError](err); ok {
		return usageError{wrong}
	}
	return err
}

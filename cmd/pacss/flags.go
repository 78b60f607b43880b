// This file holds the kinds of flag that several subcommands share: -p, and times such as 5min.

package main

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
)

// paramFlag collects repeated name=value flags.
type paramFlag struct {
	values map[string]string
	names  []string // in the order given
}

// addParamFlag adds -p. Its values are what model.Input takes as Params.
func addParamFlag(cmd *cobra.Command) *paramFlag {
	p := &paramFlag{}
	cmd.Flags().VarP(p, "param", "p", "set a param of the model; may be repeated")
	return p
}

func (p *paramFlag) Type() string   { return "name=value" }
func (p *paramFlag) String() string { return "" }

func (p *paramFlag) Set(text string) error {
	name, value, _ := strings.Cut(text, "=")
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if name == "" || value == "" {
		return errors.New("write name=value, such as users=30")
	}
	if _, repeated := p.values[name]; repeated {
		return errors.New("this param already has a value; give each once")
	}
	if p.values == nil {
		p.values = map[string]string{}
	}
	p.values[name] = value
	p.names = append(p.names, name)
	return nil
}

// timeFlag is a time as models write it. Add one with cmd.Flags().Var.
type timeFlag struct {
	seconds float64
	given   bool
	text    string
}

func (t *timeFlag) Type() string   { return "time" }
func (t *timeFlag) String() string { return t.text }

func (t *timeFlag) Set(text string) error {
	seconds, err := parseTime(text)
	if err != nil {
		return err
	}
	*t = timeFlag{seconds: seconds, given: true, text: text}
	return nil
}

// parseTime reads "90", "250ms" or "5 min" as seconds.
func parseTime(text string) (float64, error) {
	units := map[string]float64{"": 1, "ps": 1e-12, "ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6,
		"ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	scale, known := units[strings.ToLower(text[len(number):])]
	value, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(number), "_", ""), 64)
	if !known || err != nil || value < 0 || math.IsInf(value*scale, 0) {
		return 0, errors.New("write a time such as 90, 250ms or 5min (units: ps ns us ms s min h d)")
	}
	return value * scale, nil
}

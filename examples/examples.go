// Package examples embeds the example models, so that an installed binary has them.
package examples

import "embed"

// Files holds the models, and the scripts that they load. A model's first comment is the question that it answers.
//
//go:embed *.pacss *.star
var Files embed.FS

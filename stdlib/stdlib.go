// Package stdlib embeds the library that models reach as "std/...".
package stdlib

import "embed"

// Files holds the library's models and scripts, by their names without "std/".
//
//go:embed *.pacss *.star
var Files embed.FS

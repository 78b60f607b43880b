// This file holds the limits on input. docs/workloads.md states them.

package workload

const (
	// MaxRowBytes bounds one row, with the line breaks inside its quotes.
	MaxRowBytes = 1 << 20
	// MaxColumns bounds the columns of a file.
	MaxColumns = 4096
	// MaxNesting bounds the objects and arrays inside each other in a row of JSON.
	MaxNesting = 32
	// maxKeyBytes bounds a key of JSON, with those of the objects around it.
	maxKeyBytes = 1024
	// MaxTitleLines bounds the lines above the header, not counting blank ones.
	MaxTitleLines = 100
	// MaxUnpackRatio bounds a gzipped file's unpacked size, in multiples of its own. It can reach 1000; logs seldom pass 50.
	MaxUnpackRatio = 200
	// MinUnpackedLimit is the size that any gzipped file may unpack to.
	MinUnpackedLimit = 16 << 20
	// maxSpan bounds the seconds from the earliest row to the latest; a clock of nanoseconds holds 292 years.
	maxSpan        = 250 * secondsPerYear
	secondsPerYear = 365.25 * 86400
	// MaxHeldBytes bounds the rows that one cursor holds back in order to sort them.
	MaxHeldBytes = 96 << 20
)

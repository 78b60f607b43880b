// This file holds the limits on a model's text. They bound the memory and the
// depth of recursion of every package that walks the tree.

package lang

const (
	maxTokens          = 1_000_000 // in a file, comments included
	maxStatementTokens = 100_000   // before a statement's body
	maxNesting         = 200       // of bodies, and of brackets
	maxElseChain       = 1000      // statements nested by braces or by else
	maxExprDepth       = 2000      // operators, dots and indexes applied one to another
	maxNumberLength    = 400       // characters
	maxShapeBytes      = 50_000    // of the shapes whose matches are kept; a match is hundreds of times larger
	maxNameLength      = 200       // characters
	maxErrors          = 100       // parsing gives up after so many
)

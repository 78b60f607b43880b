// This file holds the forms of statements and their arguments, which package table and blocks.Table use.

package model

// Entry describes a declaration or a block.
type Entry struct {
	Word    string
	Place   Place
	Parents []string // for a Part: the words in whose bodies it stands
	Group   string   // a heading for the manual and the palette
	Help    string   // one line
	Args    []Arg
	Body    BodyKind
	Else    bool   // whether it takes an else
	Example string // one statement
}

// Place is where a statement may stand.
type Place uint8

// The places.
const (
	Declaration Place = iota // at the top, or in a submodel
	Block                    // in a body that transactions or activators run
	Part                     // only in the body of one of Entry.Parents
)

// BodyKind is what a statement's braces hold.
type BodyKind uint8

// The kinds of body.
const (
	NoBody BodyKind = iota
	Blocks
	Parts
	Declarations
)

// Arg describes an argument. Every argument but a NewName may be written as name=value.
type Arg struct {
	Name       string
	Type       ArgType
	Positional bool // may be written without its name, in this order
	Required   bool
	Many       bool     // takes all the positional arguments that remain
	Default    string   // as it would be written, or ""
	Choices    []string // for a Choice, its words; for a Thing or Things, the declaring words that fit
	Help       string
}

// ArgType is the type of an argument.
type ArgType uint8

// The types of argument.
const (
	Number      ArgType = iota // an expression
	Time                       // an expression, in seconds
	Test                       // an expression that is true unless 0
	Text                       // an expression that gives text
	Value                      // a number or a text
	Choice                     // one of Arg.Choices
	NewName                    // the name being declared, with [n] for an array
	Name                       // a bare name that needs no declaration: a label, tally or account
	Thing                      // a reference to a declaration
	Things                     // a list of such references
	List                       // a list of values
	Assignments                // any number of name=value pairs with the user's names
)

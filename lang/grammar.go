// This file holds the participle grammar of a statement's head: all that comes
// before its body. parse.go takes the heads one at a time, which is how it gets
// past an error. Operators are read as a flat row and ranked in build.go: a
// rule for each rank would cost eight reflective calls an operand.

package lang

import (
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/alecthomas/participle/v2"
	"github.com/alecthomas/participle/v2/lexer"
)

// In these rules a position's Offset is the index of a token in the head.

type headRule struct {
	Labelled  bool            `parser:"(Name @':')?"`
	Arguments []*argumentRule `parser:"Name (@@ (',' @@)*)?"`
}

type argumentRule struct {
	Left  *expressionRule `parser:"@@"`
	Right *expressionRule `parser:"('=' @@)?"`
}

type expressionRule struct {
	Operands []*operandRule `parser:"@@ (Operator @@)*"`
}

type operandRule struct {
	Pos, EndPos lexer.Position

	Prefixes  []string          `parser:"@('-' | 'not')*"`
	Name      bool              `parser:"( @Name"`
	Call      bool              `parser:"  (@'('"`
	Arguments []*expressionRule `parser:"  (@@ (',' @@)*)? ')')? | Number | Text"`
	Group     *expressionRule   `parser:"| '(' @@ ')'"`
	List      bool              `parser:"| @'['"`
	Items     []*expressionRule `parser:"  (@@ (',' @@)* ','?)? ']' )"`
	Suffixes  []*suffixRule     `parser:"@@*"`
}

type suffixRule struct {
	EndPos lexer.Position

	Member bool            `parser:"  '.' @Name"`
	Index  *expressionRule `parser:"| '[' @@ ']'"`
}

// The grammars are built on first use, to keep them out of the program's start.
var (
	headGrammar       = sync.OnceValue(buildGrammar[headRule])
	expressionGrammar = sync.OnceValue(buildGrammar[expressionRule])
)

func buildGrammar[Rule any]() *participle.Parser[Rule] {
	return participle.MustBuild[Rule](participle.Lexer(tokenTypes{}), participle.UseLookahead(1))
}

// match reads all the tokens as one rule, or else returns the index of the
// token that does not fit: len(tokens) if they end too soon.
func match[Rule any](grammar *participle.Parser[Rule], tokens []token) (rule *Rule, misfit int) {
	rule, misfit = attempt(grammar, tokens)
	if rule == nil && misfit < len(tokens) {
		// Participle may have backed up over one sound token, such as the comma of f(1,).
		if mended, _ := attempt(grammar, completed(tokens[:misfit+1])); mended != nil {
			misfit++
		}
	}
	return rule, misfit
}

func attempt[Rule any](grammar *participle.Parser[Rule], tokens []token) (rule *Rule, misfit int) {
	stream, err := lexer.Upgrade(&tokenStream{tokens: tokens})
	if err == nil {
		rule, err = grammar.ParseFromLexer(stream)
	}
	if err == nil {
		return rule, 0
	}
	if placed, ok := errors.AsType[participle.Error](err); ok {
		return nil, placed.Position().Offset
	}
	return nil, 0
}

// completed returns the tokens, a name, and a partner for each open bracket.
func completed(tokens []token) []token {
	whole := append(slices.Clone(tokens), token{kind: nameToken})
	for i := innermostOpener(tokens); i >= 0; i = innermostOpener(tokens[:i]) {
		whole = append(whole, token{kind: punctuation, value: partner(tokens[i])})
	}
	return whole
}

// shapeOf returns all that the grammar sees of the tokens. Heads of one shape
// match alike, and a large model has few shapes, so each is matched once.
func shapeOf(tokens []token) string {
	shape := make([]byte, 0, 2*len(tokens))
	for _, t := range tokens {
		shape = append(shape, byte(t.kind))
		if t.kind == punctuation || t.is("-", "not") {
			shape = append(shape, t.value...)
		}
	}
	return string(shape)
}

// tokenTypes tells participle the names of the kinds of token.
type tokenTypes struct{}

func (tokenTypes) Symbols() map[string]lexer.TokenType {
	return map[string]lexer.TokenType{
		"EOF":      lexer.EOF,
		"Name":     lexer.TokenType(nameToken),
		"Number":   lexer.TokenType(numberToken),
		"Text":     lexer.TokenType(textToken),
		"Operator": lexer.TokenType(operatorToken),
	}
}

func (tokenTypes) Lex(string, io.Reader) (lexer.Lexer, error) {
	return nil, errors.ErrUnsupported // match supplies the tokens
}

// tokenStream hands scanned tokens to participle.
type tokenStream struct {
	tokens []token
	next   int
}

func (s *tokenStream) Next() (lexer.Token, error) {
	position := lexer.Position{Offset: s.next}
	if s.next == len(s.tokens) {
		return lexer.EOFToken(position), nil
	}
	t := s.tokens[s.next]
	s.next++
	switch {
	case t.kind == textToken:
		t.value = `""` // or the text "," would match a comma
	case t.is("not"):
		t.kind = punctuation // it never joins two operands
	}
	return lexer.Token{Type: lexer.TokenType(t.kind), Value: t.value, Pos: position}, nil
}

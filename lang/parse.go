// This file holds the parser's driver. It cuts the tokens into heads for the
// grammar, and nests bodies itself, so that an error costs one statement.

package lang

import (
	"fmt"
	"slices"
	"strings"

	"pacss/internal/memory"
)

// Parse reads a model's text; name is what messages call it. It reports every
// syntax error that it can, and the File holds the statements that did parse.
func Parse(name, text string) (*File, Diagnostics) {
	p := newParser(name, text)
	return p.file(), p.errors.Sorted()
}

// ParseExpr reads one expression. It returns nil if there is an error.
func ParseExpr(name, text string) (Expr, Diagnostics) {
	p := newParser(name, text)
	tokens := p.tokens[:len(p.tokens)-1]
	if len(tokens) == 0 {
		p.errorAt(p.peek(), "a value is missing; write a number, a name or an expression")
		return nil, p.errors
	}
	if !p.admissible(tokens) {
		return nil, p.errors
	}
	rule, misfit := match(expressionGrammar(), tokens)
	if rule == nil {
		p.errorAt(explainExpression(tokens, misfit))
		return nil, p.errors
	}
	b := builder{source: p.source, tokens: tokens}
	if x := b.expression(rule); b.err == nil {
		return x.expr, nil
	}
	return nil, Diagnostics{*b.err}
}

// Incomplete reports whether text stops in the middle of a statement, so that
// a prompt should ask for another line.
func Incomplete(text string) bool {
	tokens, _ := scan(text)
	braces, openBracket := 0, false
	for _, t := range tokens {
		switch {
		case t.is("{"):
			braces++
		case t.is("}"):
			braces--
		}
		openBracket = t.is("(", "[") && t.unpaired || openBracket && !t.is("{", "}", ";")
	}
	last := tokens[max(len(tokens)-2, 0)]
	return braces > 0 || openBracket || last.continues() || last.is("else", ":")
}

type parser struct {
	source           *Source
	tokens, comments []token
	next             int
	matched          map[string]*headRule // by shapeOf
	shapeBytes       int
	parsed           int // statements
	errors           Diagnostics
	gaveUp           bool
	braces, depth    int
	// misaligned is the first { whose } is indented less than it: the likeliest to lack its own.
	misaligned *token
}

func newParser(name, text string) *parser {
	p := &parser{source: &Source{Name: name, Text: text}, matched: map[string]*headRule{}}
	p.tokens, p.comments = scan(text)
	return p
}

func (p *parser) peek() token { return p.tokens[p.next] }

func (p *parser) take() token {
	t := p.peek()
	p.next = min(p.next+1, len(p.tokens)-1)
	return t
}

func (p *parser) errorAt(t token, message string) {
	p.report(Diagnostic{Span: Span{p.source, t.start, t.end}, Message: message})
}

func (p *parser) report(d Diagnostic) {
	if p.gaveUp {
		return
	}
	if len(p.errors) == maxErrors-1 {
		d.Message = "too many errors to go on; is this a .pacss model?"
		p.giveUp()
	}
	p.errors = append(p.errors, d)
}

func (p *parser) giveUp() { p.gaveUp, p.next = true, len(p.tokens)-1 }

func (p *parser) file() *File {
	file := &File{Source: p.source, Statements: p.statements()}
	for p.peek().kind != endOfFile {
		p.errorAt(p.take(), `this "}" closes nothing; remove it, or add the "{" that it belongs to`)
		file.Statements = append(file.Statements, p.statements()...)
	}
	return file
}

// statements reads up to a } or the end of the file.
func (p *parser) statements() (list []*Statement) {
	for p.peek().kind != endOfFile && !p.peek().is("}") {
		if p.peek().is(";") {
			p.take()
		} else if s := p.statement(); s != nil {
			list = append(list, s)
		}
	}
	return list
}

// statement returns nil if the head is wrong, after looking for errors in the rest.
func (p *parser) statement() *Statement {
	if p.depth == maxElseChain {
		p.errorAt(p.peek(), fmt.Sprintf(`more than %d statements are chained by "else"; use case or choose`, maxElseChain))
		p.giveUp()
		return nil
	}
	if p.parsed++; p.parsed%1024 == 0 && memory.Exhausted() {
		p.errorAt(p.peek(), "the file is too large for this process's cap on memory; use arrays and submodels, or raise the cap")
		p.giveUp()
		return nil
	}
	p.depth++
	first := p.next
	s := p.head()
	var body, otherwise *Body
	if p.peek().is("{") {
		body = p.body(first)
	}
	if p.peek().is("else") {
		otherwise = p.elseBranch(first)
	}
	p.depth--
	if s != nil {
		s.Body, s.Else, s.Span.End = body, otherwise, p.tokens[p.next-1].end
	}
	return s
}

func (p *parser) head() *Statement {
	first := p.next
	for t := p.peek(); t.kind != endOfFile && !t.is("{", "}", ";", "else") && (p.next == first || !t.afterBreak); t = p.peek() {
		p.take()
	}
	tokens := p.tokens[first:p.next]
	if len(tokens) == 0 {
		p.errorAt(p.peek(), explainHeadless(p.peek()))
		return nil
	}
	if !p.admissible(tokens) {
		return nil
	}
	shape := shapeOf(tokens)
	rule := p.matched[shape]
	if rule == nil {
		var misfit int
		if rule, misfit = match(headGrammar(), tokens); rule == nil {
			p.errorAt(explainHead(tokens, misfit))
			return nil
		}
		if p.shapeBytes += len(shape); p.shapeBytes > maxShapeBytes {
			clear(p.matched)
			p.shapeBytes = len(shape)
		}
		p.matched[shape] = rule
	}
	b := builder{source: p.source, tokens: tokens}
	if s := b.statement(rule); b.err == nil {
		return s
	}
	p.report(*b.err)
	return nil
}

// admissible reports whether the tokens are sound and few enough for the grammar.
func (p *parser) admissible(tokens []token) bool {
	if i := slices.IndexFunc(tokens, func(t token) bool { return t.kind == badToken }); i >= 0 {
		p.errorAt(tokens[i], tokens[i].value)
		return false
	}
	if len(tokens) > maxStatementTokens {
		p.errorAt(tokens[0], fmt.Sprintf("this statement has more than %d words, numbers and signs; put long data in a trace file", maxStatementTokens))
		return false
	}
	depth := 0
	for _, t := range tokens {
		if t.is("(", "[") {
			depth++
		} else if t.is(")", "]") {
			depth--
		}
		if depth > maxNesting {
			p.errorAt(t, fmt.Sprintf("brackets are nested more than %d deep; split the expression over several parameters", maxNesting))
			return false
		}
	}
	return true
}

// body reads { statements } for the statement whose first token is owner.
func (p *parser) body(owner int) *Body {
	opener := p.take()
	body := &Body{Span: Span{p.source, opener.start, opener.end}}
	if p.braces == maxNesting {
		p.errorAt(opener, fmt.Sprintf("bodies are nested more than %d deep; move the inner part into a flow", maxNesting))
		p.giveUp()
		return body
	}
	p.braces++
	body.Statements = p.statements()
	p.braces--
	closer := p.take()
	body.Span.End = p.tokens[p.next-1].end
	switch {
	case closer.kind == endOfFile:
		if p.misaligned != nil {
			opener, p.misaligned = *p.misaligned, nil
		}
		p.errorAt(opener, `this "{" is never closed; add a "}" where its body ends`)
	case p.misaligned == nil && closer.startsLine && p.indentation(closer) < p.indentation(p.tokens[owner]):
		p.misaligned = &opener
	}
	return body
}

func (p *parser) indentation(t token) int {
	line := p.source.Line(Span{p.source, t.start, t.end}.Line()).Text()
	return len(line) - len(strings.TrimLeft(line, " \t"))
}

func (p *parser) elseBranch(owner int) *Body {
	word := p.take()
	switch t := p.peek(); {
	case t.is("{"):
		return p.body(owner)
	case t.kind == endOfFile || t.is("}", ";", "else"):
		p.errorAt(word, `"else" needs a body in { } or one statement after it`)
	default:
		if s := p.statement(); s != nil {
			return &Body{Span: s.Span, Statements: []*Statement{s}}
		}
	}
	return nil
}

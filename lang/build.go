// This file turns matched rules into the tree, ranking operators by precedence climbing.

package lang

import (
	"cmp"
	"fmt"
)

// The ranks of the operators, loosest first.
const (
	rankOr = iota + 1
	rankAnd
	rankNot
	rankComparison
	rankSum
	rankProduct
	rankNegation
	rankPower
)

// binaryRanks has every operator between two operands but the comparisons.
var binaryRanks = map[string]int{
	"or": rankOr, "and": rankAnd, "+": rankSum, "-": rankSum, "*": rankProduct, "/": rankProduct, "%": rankProduct, "^": rankPower,
}

// builder builds the tree of one head.
type builder struct {
	source *Source
	tokens []token
	err    *Diagnostic // the first
}

// built is an expression, the tokens that it covers with its parentheses, and the height of its tree.
type built struct {
	expr       Expr
	from, upTo int
	height     int
}

func (b *builder) span(from, upTo int) Span {
	return Span{b.source, b.tokens[from].start, b.tokens[upTo-1].end}
}

func (b *builder) fail(at int, message string) {
	if b.err == nil {
		b.err = &Diagnostic{Span: b.span(at, at+1), Message: message}
	}
}

func (b *builder) name(at int) *Name { return &Name{b.span(at, at+1), b.tokens[at].value} }

func (b *builder) statement(head *headRule) *Statement {
	s := &Statement{Span: b.span(0, len(b.tokens)), Word: b.name(0)}
	if head.Labelled {
		s.Label, s.Word = s.Word, b.name(2)
	}
	for _, rule := range head.Arguments {
		left := b.expression(rule.Left)
		argument := &Argument{Span: b.span(left.from, left.upTo), Value: left.expr}
		if rule.Right != nil {
			right := b.expression(rule.Right)
			argument = &Argument{Span: b.span(left.from, right.upTo), Target: left.expr, Value: right.expr}
		}
		s.Args = append(s.Args, argument)
	}
	return s
}

func (b *builder) expression(rule *expressionRule) built {
	r := row{builder: b, operands: rule.Operands, at: rule.Operands[0].Pos.Offset}
	return r.climb(rankOr)
}

// over returns the height of a node over operands of the given height.
func (b *builder) over(height, at int) int {
	if height >= maxExprDepth {
		b.failTooLong(at)
	}
	return height + 1
}

func (b *builder) failTooLong(at int) {
	b.fail(at, fmt.Sprintf("this expression chains more than %d operations; split it over several parameters", maxExprDepth))
}

// row is a place in a row of operands and the operators among them.
type row struct {
	*builder
	operands []*operandRule // not yet taken
	at       int            // the next token
	depth    int            // of climb's recursion
}

// climb takes operators of the given rank or tighter.
func (r *row) climb(least int) built {
	if r.depth++; r.depth > maxExprDepth {
		r.failTooLong(r.at)
		r.operands = nil
		return built{from: r.at, upTo: r.at + 1}
	}
	left := r.prefixed(least)
	for compared := false; len(r.operands) > 0; {
		at, operator := r.at, r.tokens[r.at].value
		rank := cmp.Or(binaryRanks[operator], rankComparison)
		if rank < least {
			break
		}
		if rank == rankComparison && compared {
			r.fail(at, `comparisons don't chain; join them with "and", as in a < b and b < c`)
		}
		compared = rank == rankComparison
		r.at++
		// A power's right side may be negated, and is itself a power: 2^-1, 2^3^2.
		right := r.climb(min(rank+1, rankNegation))
		node := &Binary{r.span(left.from, right.upTo), operator, left.expr, right.expr}
		left = built{node, left.from, right.upTo, r.over(max(left.height, right.height), at)}
	}
	r.depth--
	return left
}

func (r *row) prefixed(least int) built {
	at, rank := r.at, rankNegation
	switch {
	case r.tokens[at].is("not"):
		if rank = rankNot; rank < least {
			r.fail(at, `"not" binds more loosely than the operator before it; write (not ...) in parentheses`)
		}
	case !r.tokens[at].is("-"):
		rule := r.operands[0]
		r.operands, r.at = r.operands[1:], rule.EndPos.Offset
		return r.suffixed(rule, at)
	}
	r.at++
	x := r.climb(rank)
	return built{&Unary{r.span(at, x.upTo), r.tokens[at].value, x.expr}, at, x.upTo, r.over(x.height, at)}
}

func (b *builder) suffixed(rule *operandRule, from int) built {
	x := b.primary(rule, from)
	for _, suffix := range rule.Suffixes {
		upTo := suffix.EndPos.Offset
		if suffix.Member {
			x = built{&Member{b.span(from, upTo), x.expr, b.name(upTo - 1)}, from, upTo, b.over(x.height, upTo-1)}
			continue
		}
		index := b.expression(suffix.Index)
		x = built{&Index{b.span(from, upTo), x.expr, index.expr}, from, upTo, b.over(max(x.height, index.height), upTo-1)}
	}
	return x
}

func (b *builder) primary(rule *operandRule, at int) built {
	switch t := b.tokens[at]; {
	case rule.Call:
		args, upTo, height := b.items(rule.Arguments, at+1)
		return built{&Call{b.span(at, upTo), b.name(at), args}, at, upTo, height}
	case rule.List:
		items, upTo, height := b.items(rule.Items, at)
		return built{&List{b.span(at, upTo), items}, at, upTo, height}
	case rule.Group != nil:
		inner := b.expression(rule.Group)
		return built{inner.expr, at, inner.upTo + 1, inner.height}
	case rule.Name:
		return built{b.name(at), at, at + 1, 0}
	case t.kind == textToken:
		return built{&Text{b.span(at, at+1), t.value}, at, at + 1, 0}
	}
	value, unit, ok := numberValue(b.tokens[at].value)
	if !ok {
		b.fail(at, "this number is out of range; apart from 0, numbers lie between 1e-308 and 1e308")
	}
	return built{&Number{b.span(at, at+1), value, unit}, at, at + 1, 0}
}

// items builds what stands between the bracket at opener and its partner.
func (b *builder) items(rules []*expressionRule, opener int) (items []Expr, upTo, height int) {
	closer := opener + 1
	for _, rule := range rules {
		item := b.expression(rule)
		items, closer, height = append(items, item.expr), item.upTo, max(height, item.height)
	}
	if b.tokens[closer].is(",") {
		closer++
	}
	return items, closer + 1, b.over(height, opener)
}

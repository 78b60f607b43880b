// This file words syntax errors. The grammar says only which token did not
// fit; its neighbours say what the writer probably meant.

package lang

import (
	"fmt"
	"slices"
)

func describe(t token) string {
	if t.kind == textToken {
		return "the text " + quoted(t.value)
	}
	return quoted(t.value)
}

// explainHeadless explains a { or an else that belongs to no statement.
func explainHeadless(t token) string {
	if t.is("else") {
		return `this "else" belongs to no statement; put it right after a statement or its "}", with no ";" between`
	}
	return `this "{" belongs to no statement; put a word such as "source" or "if" before it`
}

// explainHead returns the token to blame for a head that fails at misfit, and the message.
func explainHead(tokens []token, misfit int) (token, string) {
	word := 0
	if len(tokens) > 1 && tokens[0].kind == nameToken && tokens[1].is(":") {
		word = 2
	}
	switch {
	case word == len(tokens):
		return tokens[0], fmt.Sprintf("the label %s needs a statement after it", describe(tokens[0]))
	case tokens[word].kind != nameToken:
		return tokens[word], explainStart(tokens[word])
	case misfit == len(tokens):
		return explainExpression(tokens[word+1:], misfit-word-1)
	}
	t, name := tokens[misfit], tokens[word].value
	switch {
	case misfit == word+1 && t.is("=", "."):
		return t, `a statement starts with a word; to assign, write "set x = 1", and to declare, "param x = 1" or "var x = 0"`
	case misfit == word+1 && t.is(","):
		return t, fmt.Sprintf("no comma goes between %s and its first argument; remove it", quoted(name))
	case misfit > word+1 && tokens[word+1].is("(") && t.is(",", "=", ")") && innermostOpener(tokens[:misfit]) == word+1 && !tokens[misfit-1].continues():
		return tokens[word+1], fmt.Sprintf("the arguments of %s go without parentheses, as in: use cpu, 5ms", quoted(name))
	case t.is(":"):
		return t, `":" follows only a label at the start of a statement; write name=value for an option, and { } around a body`
	case t.is("=") && innermostOpener(tokens[:misfit]) < 0 && tokens[misfit-1].endsOperand():
		return t, `an argument has one "="; put a comma before the next argument, or write "==" to compare`
	}
	blamed, message := explainExpression(tokens[word+1:], max(misfit-word-1, 0))
	if misfit > 1 && tokens[misfit-1].startsLine && tokens[misfit-2].continues() && innermostOpener(tokens[:misfit]) < 0 {
		dangling := tokens[misfit-2]
		return dangling, fmt.Sprintf("this line ends with %s, so the next is read as part of it, and does not fit; finish the line or remove the %[1]s", describe(dangling))
	}
	return blamed, message
}

func explainStart(t token) string {
	if t.startsLine && t.continues() {
		return fmt.Sprintf("a line can't start with %s; to go on from the line above, move it to the end of that line", describe(t))
	}
	return fmt.Sprintf(`a statement starts with a word such as "facility" or "use", not with %s`, describe(t))
}

// innermostOpener returns the index of the last bracket that the tokens leave open, or -1.
func innermostOpener(tokens []token) int {
	closed := 0
	for i, t := range slices.Backward(tokens) {
		switch {
		case t.is(")", "]"):
			closed++
		case t.is("(", "[") && closed == 0:
			return i
		case t.is("(", "["):
			closed--
		}
	}
	return -1
}

func partner(opener token) string {
	if opener.is("(") {
		return ")"
	}
	return "]"
}

// explainExpression is explainHead for arguments, or for a lone expression. There is at least one token.
func explainExpression(tokens []token, misfit int) (token, string) {
	opener := innermostOpener(tokens[:misfit])
	if misfit > 0 && tokens[misfit-1].is(".") {
		return tokens[misfit-1], `a name must follow ".", as in cpu.length`
	}
	if opener >= 0 && (tokens[opener].unpaired || misfit == len(tokens)) {
		return tokens[opener], fmt.Sprintf("this %s is never closed; add a %q", describe(tokens[opener]), partner(tokens[opener]))
	}
	if misfit == len(tokens) {
		return explainMissingValue(tokens[misfit-1])
	}
	t := tokens[misfit]
	switch {
	case t.is(")", "]") && opener < 0:
		return t, fmt.Sprintf("this %s closes nothing; remove it, or add the bracket that opens it", describe(t))
	case t.is("{", "}", ";", ":", "else"):
		return t, fmt.Sprintf("%s can't be part of an expression; remove it", describe(t))
	case misfit == 0 || !tokens[misfit-1].endsOperand():
		return t, explainNotAValue(t)
	case t.is(")", "]"):
		return t, fmt.Sprintf("%s does not match the %s before it; write %q", describe(t), describe(tokens[opener]), partner(tokens[opener]))
	case t.is("="):
		return t, `"=" can't be part of an expression; write "==" to compare, and give a function's arguments without names`
	case t.is(","):
		return t, "only one value fits here; write a list as [a, b], decimals with a point (1.5), and thousands as 1_000"
	case t.is("not"):
		return t, `"not" goes before a test; write "and not", or "!=" to compare`
	case t.is("("):
		return t, `only a function's name may come before "("; put an operator such as "*", or a comma, between them`
	}
	return t, fmt.Sprintf("a comma or an operator is missing between %s and %s", describe(tokens[misfit-1]), describe(t))
}

func explainMissingValue(last token) (token, string) {
	switch {
	case last.is(","):
		return last, "an argument is missing after this comma; add one, or remove the comma"
	case last.is("%"):
		return last, `"%" is the remainder and needs a value after it; write a percentage as a fraction, such as 0.05`
	}
	return last, fmt.Sprintf("a value is missing after %s; write a number, a name or an expression", describe(last))
}

func explainNotAValue(t token) string {
	switch {
	case t.is("+"):
		return `a value is missing before "+"; a positive number needs no sign`
	case t.is("and", "or"):
		return fmt.Sprintf("a value is missing before %s, which is reserved and can't be a name", describe(t))
	}
	return fmt.Sprintf("a value is missing before %s; write a number, a name or an expression", describe(t))
}

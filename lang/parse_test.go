package lang

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// showExpr prints an expression with every grouping spelt out.
func showExpr(e Expr) string {
	all := func(items []Expr) string {
		var shown []string
		for _, item := range items {
			shown = append(shown, showExpr(item))
		}
		return strings.Join(shown, ", ")
	}
	switch e := e.(type) {
	case *Number:
		return fmt.Sprint(e.Value) + e.Unit
	case *Text:
		return fmt.Sprintf("%q", e.Value)
	case *Name:
		return e.Name
	case *Member:
		return showExpr(e.Of) + "." + e.Name.Name
	case *Index:
		return showExpr(e.Of) + "[" + showExpr(e.Index) + "]"
	case *Call:
		return e.Function.Name + "(" + all(e.Args) + ")"
	case *List:
		return "[" + all(e.Items) + "]"
	case *Unary:
		return "(" + e.Op + " " + showExpr(e.X) + ")"
	case *Binary:
		return "(" + showExpr(e.X) + " " + e.Op + " " + showExpr(e.Y) + ")"
	}
	panic(fmt.Sprintf("%T", e))
}

func show(statements []*Statement) string {
	var b strings.Builder
	for _, s := range statements {
		b.WriteString("<")
		if s.Label != nil {
			b.WriteString(s.Label.Name + ":")
		}
		b.WriteString(s.Word.Name)
		for _, a := range s.Args {
			b.WriteString(" ")
			if a.Target != nil {
				b.WriteString(showExpr(a.Target) + "=")
			}
			b.WriteString(showExpr(a.Value))
		}
		if s.Body != nil {
			b.WriteString(" {" + show(s.Body.Statements) + "}")
		}
		if s.Else != nil {
			b.WriteString(" else {" + show(s.Else.Statements) + "}")
		}
		b.WriteString(">")
	}
	return b.String()
}

var statementCases = []struct{ text, tree string }{
	{"", ""},
	{"# only a comment", ""},
	{"a; b;; c", "<a><b><c>"},
	{"a\r\nb\rc\n", "<a><b><c>"},
	{"use cpu, 5 ms, patience = 1S", "<use cpu 0.005ms patience=1s>"},
	{"again: use cpu", "<again:use cpu>"},
	{"again:\n  use cpu", "<again:use cpu>"},
	{"a 1,\n # why\n 2 +\n 3, b =\n 4 and\n not\n 5", "<a 1 (2 + 3) b=(4 and (not 5))>"},
	{"a f(\n1\n,2\n), [\n3,\n]\nb", "<a f(1, 2) [3]><b>"},
	{"if x\n\n{ a }\n# why\nELSE\n{ b }", "<if x {<a>} else {<b>}>"},
	{"if x { } else if y { a } else b", "<if x {} else {<if y {<a>} else {<b>}>}>"},
	{"a { } b { c } d", "<a {}><b {<c>}><d>"},
	{"use a, patience=1 else drop; b", "<use a patience=1 else {<drop>}><b>"},
	{"delay (1 + 2) * 3", "<delay ((1 + 2) * 3)>"},
	{"delay -1; when [1], -2", "<delay (- 1)><when [1] (- 2)>"},
	{"set job.a[1].b = web[i + 1].cpu.length", "<set job.a[1].b=web[(i + 1)].cpu.length>"},
	{"facility queue; facility 处理器; var größe_2; var कतार", "<facility queue><facility 处理器><var größe_2><var कतार>"},
	{"var cafe\u0301", "<var caf\u00e9>"},
	{`a ",", "not", "#", "{", "-", ""`, `<a "," "not" "#" "{" "-" "">`},
	{`a "say \"hi\"", "C:\new\table.csv", "\\"`, `<a "say \"hi\"" "C:\\new\\table.csv" "\\">`},
	{"model “Web tier”; a „b“; a \"c”", `<model "Web tier"><a "b"><a "c">`},
	{"model \"the “fast” tier\"", `<model "the “fast” tier">`},
	{"\ufeffuse\u00a0cpu,\u202f5\u00a0ms\u200b − 1 – 2", "<use cpu ((0.005ms - 1) - 2)>"},
}

func TestStatements(t *testing.T) {
	for _, c := range statementCases {
		file, errs := Parse("m", c.text)
		assert.Empty(t, errs, c.text)
		assert.Equal(t, c.tree, show(file.Statements), c.text)
	}
}

func TestPrecedence(t *testing.T) {
	for text, want := range map[string]string{
		"a or b and not c == d + e * -f ^ g": "(a or (b and (not (c == (d + (e * (- (f ^ g))))))))",
		"-a ^ b * c + d < e AND f Or g":      "((((((- (a ^ b)) * c) + d) < e) and f) or g)",
		"a - b - c":                          "((a - b) - c)",
		"a / b * c % d":                      "(((a / b) * c) % d)",
		"2^3^2":                              "(2 ^ (3 ^ 2))",
		"2^-1*3":                             "((2 ^ (- 1)) * 3)",
		"2^-3^2":                             "(2 ^ (- (3 ^ 2)))",
		"not not a and b":                    "((not (not a)) and b)",
		"- -a.b":                             "(- (- a.b))",
		"(a < b) == (c < d)":                 "((a < b) == (c < d))",
		"a < b and c < d":                    "((a < b) and (c < d))",
		"f() + []":                           "(f() + [])",
	} {
		e, errs := ParseExpr("e", text)
		require.Empty(t, errs, text)
		assert.Equal(t, want, showExpr(e), text)
	}
}

func TestNumbersAreRoundedOnce(t *testing.T) {
	for text, want := range map[string]float64{
		"1_000": 1000, ".5": 0.5, "5.": 5, "2.5e-3": 0.0025, "1E3": 1000, "010": 10, "010ms": 0.01, "0e999999999ms": 0,
		"100ms": 0.1, "4.35ms": 0.00435, "9ms": 0.009, "1.1 h": 3960, "0.7min": 42, "2d": 172800, ".5ms": 0.0005, "5.ms": 0.005,
		"3\u00b5s": 3e-6, "3\u03bcs": 3e-6, "3US": 3e-6, "7ns": 7e-9, "1e3ps": 1e-9,
	} {
		e, errs := ParseExpr("e", text)
		require.Empty(t, errs, text)
		assert.Equal(t, want, e.(*Number).Value, text)
	}
}

func TestSpans(t *testing.T) {
	file, errs := Parse("m", "a\n größe: use (x + 1) * f(2), k = ([1,]) { b } else c # no")
	require.Empty(t, errs)
	s := file.Statements[1]
	assert.Equal(t, "größe: use (x + 1) * f(2), k = ([1,]) { b } else c", s.Span.Text())
	assert.Equal(t, "m:2:9", s.Word.Span.String())
	assert.Equal(t, "(x + 1) * f(2)", s.Args[0].Value.Where().Text())
	assert.Equal(t, "k = ([1,])", s.Args[1].Span.Text())
	assert.Equal(t, "[1,]", s.Args[1].Value.Where().Text())
	assert.Equal(t, "{ b }", s.Body.Span.Text())
	assert.Equal(t, "c", s.Else.Span.Text())
}

// In each text, » marks where the only error is.
var errorCases = []struct{ text, message string }{
	{"use cpu »5ms", `missing between "cpu" and "5ms"`},
	{"use cpu»,", "remove the comma"},
	{"use cpu»,\ndelay 1", `this line ends with ","`},
	{"use», cpu", "no comma goes between"},
	{"use cpu, », 1", "a value is missing before"},
	{"use»(cpu, 5ms)", "without parentheses"},
	{"delay 1 »+", `missing after "+"`},
	{"a { delay 1 »* }", `missing after "*"`},
	{"a { chance 5»% { } }", "percentage"},
	{"delay »+1", "needs no sign"},
	{"delay f»(1\ndelay g(2)", `"(" is never closed`},
	{"a »[1,\n2 { }", `"[" is never closed`},
	{"delay f(1»]", `write ")"`},
	{"delay 1»)", "closes nothing"},
	{"delay f(1 + »)", "a value is missing"},
	{"delay [1, 2 * »]", "a value is missing"},
	{"delay f(a[»])", "a value is missing"},
	{"delay f(a».)", "a name must follow"},
	{"delay f(g(», 1))", "a value is missing"},
	{"delay 1 * (»)", "a value is missing"},
	{"delay 1 »-", "a value is missing"},
	{"delay f(1,»)", "a value is missing"},
	{"delay f(mean»=1)", "without names"},
	{"delay 2»(3)", "only a function's name"},
	{"delay 2 * (1», 5)", "decimals with a point"},
	{"delay a».", "a name must follow"},
	{"x »= 1", `"set x = 1"`},
	{"job».a = 1", `"set x = 1"`},
	{"set x »=", `missing after "="`},
	{"a b=1 »c=2", "a comma or an operator"},
	{"a b=c»=2", `one "="`},
	{"if a < b »< c { }", "don't chain"},
	{"if a == »not b { }", "in parentheses"},
	{"if a »not b { }", `"and not"`},
	{"if a »&& b { }", `"and"`},
	{"if »!a { }", `"not"`},
	{"if a»:", "only a label"},
	{"a 1\n»+ 2", "move it to the end"},
	{"»5 a", "starts with a word"},
	{"a { »b: }", "needs a statement"},
	{"a; »{ b }", "belongs to no statement"},
	{"a { }; »else { }", "belongs to no statement"},
	{"a { } »else", "needs a body"},
	{"a { }\n»}\nb", "closes nothing"},
	{"a »{\n b", "never closed"},
	{"a {\n  b »{\n    c\n}\nd { }", "never closed"},
	{"delay »5sec", `did you mean "5s"`},
	{"delay »5 minutes", `did you mean "5min"`},
	{"delay »2x", "not a unit"},
	{"delay »1__0", "between two digits"},
	{"delay »1e999", "out of range"},
	{"delay »1e-999", "out of range"},
	{"delay »1e308d", "out of range"},
	{"model »\"Web\nb", "never closed"},
	{"model »'Web'", "double quotes"},
	{"a »// why {", `"#"`},
	{"a »$", "U+0024"},
	{"a »\xff", "UTF-8"},
	{"var »or", "reserved"},
}

func TestErrorsNamePlaceAndRemedy(t *testing.T) {
	for _, c := range errorCases {
		_, errs := Parse("m", strings.Replace(c.text, "»", "", 1))
		if assert.Len(t, errs, 1, c.text) {
			assert.Equal(t, strings.Index(c.text, "»"), errs[0].Span.Start, "%s: %v", c.text, errs)
			assert.Contains(t, errs[0].Message, c.message, c.text)
		}
	}
}

func TestEveryErrorInOnePass(t *testing.T) {
	file, errs := Parse("m", "facility a b\nfacility c\nsource s s {\n use c, f(1\n delay 1 2\n}\nflow f { x = 1; ok }")
	var lines []int
	for _, d := range errs {
		lines = append(lines, d.Span.Line())
	}
	assert.Equal(t, []int{1, 3, 4, 5, 7}, lines)
	assert.Equal(t, "<facility c><flow f {<ok>}>", show(file.Statements))
}

func TestParseExprRefusesWhatIsNotOneExpression(t *testing.T) {
	for _, text := range []string{"", "# no", "1 2", "a = 1", "1, 2", "1; 2", "{", "1 +", "(", "1 < 2 < 3", "$"} {
		e, errs := ParseExpr("e", text)
		assert.Nil(t, e, text)
		assert.Len(t, errs, 1, text)
	}
}

func TestLimits(t *testing.T) {
	const many = 2 * maxExprDepth
	for message, texts := range map[string][]string{
		"bodies are nested":   {strings.Repeat("a {", many)},
		"brackets are nested": {"a " + strings.Repeat("(", many), "a " + strings.Repeat("f([", many)},
		`chained by "else"`:   {strings.Repeat("a else ", many) + "a"},
		"chains more than": {
			"a 1" + strings.Repeat("+1", many), "a 1" + strings.Repeat("^1", many), "a b" + strings.Repeat(".c", many),
			"a " + strings.Repeat("-", many) + "1", "a f([(" + strings.Repeat("not ", many) + "1)])", "a b" + strings.Repeat("[1]", many),
		},
		"this statement has more": {"a 1" + strings.Repeat(",1", maxStatementTokens)},
		"this file has more":      {strings.Repeat(";", maxTokens+1)},
		"shorter one":             {"a " + strings.Repeat("b", many)},
		"digits":                  {"a " + strings.Repeat("1", many)},
		"too many errors":         {strings.Repeat("1\n", many)},
	} {
		for _, text := range texts {
			_, errs := Parse("m", text)
			require.NotEmpty(t, errs, message)
			assert.Contains(t, errs[len(errs)-1].Message, message)
			assert.Less(t, len(errs.Error()), 10_000, "a refusal is short")
		}
	}
	_, errs := Parse("m", strings.Repeat("a {", maxNesting)+"b 1"+strings.Repeat("+1", maxExprDepth)+strings.Repeat("}", maxNesting))
	assert.Empty(t, errs, "the limits themselves are allowed")
}

func TestIncomplete(t *testing.T) {
	for text, want := range map[string]bool{
		"": false, "a": false, "a { }": false, "a }": false, `a "{"`: false, "a # {": false, "a ( { }": false,
		"a {": true, "a { b { }": true, "a 1,": true, "a f(1": true, "a 1 + # more": true, "a { } else": true,
	} {
		assert.Equal(t, want, Incomplete(text), text)
	}
}

func TestQuoteAndIsName(t *testing.T) {
	for _, value := range []string{"", `a"b`, `a\`, `\\"`, "“x”", "é\t"} {
		e, errs := ParseExpr("e", Quote(value))
		require.Empty(t, errs)
		assert.Equal(t, value, e.(*Text).Value)
	}
	for text, want := range map[string]bool{"a": true, "größe_2": true, "": false, "2a": false, "a b": false, "Else": false} {
		assert.Equal(t, want, IsName(text), text)
	}
}

func addSeeds(f *testing.F) {
	for _, c := range statementCases {
		f.Add(c.text)
	}
	for _, c := range errorCases {
		f.Add(strings.Replace(c.text, "»", "", 1))
	}
}

func FuzzParse(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, text string) {
		file, errs := Parse("m", text)
		_, exprErrs := ParseExpr("m", text)
		for _, d := range append(errs, exprErrs...) {
			require.True(t, 0 <= d.Span.Start && d.Span.Start <= d.Span.End && d.Span.End <= len(text))
			require.Regexp(t, `^m:\d+:\d+: `, d.Error())
		}
		Walk(file.Statements, func(s *Statement) bool {
			for _, a := range s.Args {
				again, errs := ParseExpr("e", a.Value.Where().Text())
				require.Empty(t, errs)
				require.Equal(t, showExpr(a.Value), showExpr(again), "a span holds its expression")
			}
			return true
		})
	})
}

func BenchmarkParse(b *testing.B) {
	for _, n := range []int{2_000, 20_000} {
		text := "source jobs {\n" + strings.Repeat("    use cpu, exponential(4ms), patience=1s\n", n) + "}\n"
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				if _, errs := Parse("m", text); errs != nil {
					b.Fatal(errs)
				}
			}
		})
	}
}

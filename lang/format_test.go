package lang

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var formatCases = []struct{ text, want string }{
	{"", ""},
	{"\n\n# only  \n\n", "# only\n"},
	{"facility  cpu ,servers = 2;param a=1,b=-2", "facility cpu, servers=2; param a = 1, b = -2\n"},
	{"delay(1+2)*- 3 ^ -x . y [ 1 ]-f ( 1,[2,3,] )", "delay (1 + 2) * -3^-x.y[1] - f(1, [2, 3,])\n"},
	{"delay - 1;when[1],NOT(a)OR b", "delay -1; when [1], not (a) or b\n"},
	{"a{}b{c;;d;}ELSE e;", "a { } b { c; d } else e\n"},
	{"source s\n{\n\n\tagain : use q, 5 MS\n\n\n  if x { a\n }\n else\n{ b }\n\n} c", "source s {\n    again: use q, 5ms\n\n    if x {\n        a\n    } else { b }\n}\nc\n"},
	{"a 1,\nb=2 +\n3\nc [\n1,\n# two\nf(\n2),\n]", "a 1,\n    b=2 +\n    3\nc [\n    1,\n    # two\n    f(\n        2),\n]\n"},
	{"a { # one\nlonger 1 #two\n# three\nb;# four\n # five\n}", "a {           # one\n    longer 1  #two\n    # three\n    b  # four\n    # five\n}\n"},
	{"a # why\n{ b } # so\nelse c", "a      # why\n{ b }  # so\nelse c\n"},
	{"var 处理 # wide\nvar abcde # narrow", "var 处理   # wide\nvar abcde  # narrow\n"},
	{"model\u00a0“Web \\ tier”, a=\"C:\\new\" − 1", "model \"Web \\\\ tier\", a=\"C:\\new\" - 1\n"},
	{"a {\r\nb # c\r\n}", "a {\r\n    b  # c\r\n}\r\n"},
	{"a 5 .b", "a 5 .b\n"},
}

func TestFormat(t *testing.T) {
	for _, c := range formatCases {
		got, err := Format("m", c.text)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got, c.text)
	}
}

func TestFormatRefuses(t *testing.T) {
	_, err := Format("m", "a {")
	assert.ErrorContains(t, err, "m:1:3")
	_, err = Format("m", strings.Repeat("a {", maxNesting)+strings.Repeat("b\n", 11_000)+strings.Repeat("}", maxNesting))
	assert.ErrorContains(t, err, "larger than the limit")
}

func commentsOf(text string) (all []string) {
	_, comments := scan(text)
	for _, comment := range comments {
		all = append(all, strings.TrimRightFunc(comment.value, isBlank))
	}
	return all
}

func FuzzFormat(f *testing.F) {
	addSeeds(f)
	for _, c := range formatCases {
		f.Add(c.text)
	}
	f.Fuzz(checkFormat)
}

// Byte-wise fuzzing seldom finds long texts that parse, so this one spoils the layout of one that does.
func TestFormatOfAnyLayout(t *testing.T) {
	words := strings.Fields(`top : a - 1 , b = f ( [ 2 , "x" , ] , - c . d [ 0 ] ^ 2 ) { set e = not 5ms ; g { } else { h } i else j { k } } l`)
	gaps := []string{" ", " ", " ", " ", " ", " ", "\t", "\n", "\r\n\r\n", " # note\n", "\n# note\n\n", " ; ", "\n;"}
	random := rand.New(rand.NewPCG(1, 2))
	parts := slices.Clone(words)
	for range 1500 {
		i := random.IntN(len(words))
		old := parts[i]
		parts[i] = gaps[random.IntN(len(gaps))] + words[i]
		if _, errs := Parse("m", strings.Join(parts, " ")); errs != nil {
			parts[i] = old
			continue
		}
		checkFormat(t, strings.Join(parts, " "))
	}
}

func checkFormat(t *testing.T, text string) {
	before, errs := Parse("m", text)
	formatted, err := Format("m", text)
	if errs != nil {
		require.Error(t, err)
		return
	}
	require.NoError(t, err)
	after, errs := Parse("m", formatted)
	require.Empty(t, errs, formatted)
	require.Equal(t, show(before.Statements), show(after.Statements), "it means the same")
	require.Equal(t, commentsOf(text), commentsOf(formatted))
	again, err := Format("m", formatted)
	require.NoError(t, err)
	require.Equal(t, formatted, again)
}

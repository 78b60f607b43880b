package edit

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/lang"
)

// parsed returns a text's file, and a way to find its statements by their words.
func parsed(text string) (*lang.File, func(word string) *lang.Statement) {
	file, _ := lang.Parse("m", text)
	return file, func(word string) (found *lang.Statement) {
		lang.Walk(file.Statements, func(s *lang.Statement) bool {
			if s.Word.Name == word {
				found = s
			}
			return true
		})
		return found
	}
}

// placeIn reads "before x", "after x", "in x", "else x" or "end".
func placeIn(file *lang.File, find func(string) *lang.Statement, place string) Place {
	switch how, word, _ := strings.Cut(place, " "); how {
	case "before":
		return Before(file, find(word))
	case "after":
		return After(file, find(word))
	default:
		return Place{Parent: find(word), Else: how == "else", Index: End}
	}
}

func TestInsert(t *testing.T) {
	for _, c := range []struct{ text, place, added, want string }{
		{"", "end", "x", "x\n"},
		{"a # last", "end", "x {\n    y\n}", "a # last\n\nx {\n    y\n}\n"},
		{"a {\n  # of b\n  b # too\n}", "before b", "x", "a {\n  x\n  # of b\n  b # too\n}"},
		{"a {\r\n\tb # too\r\n}", "in a", "x {\n\ty\n}", "a {\r\n\tb # too\r\n\tx {\r\n\t\ty\r\n\t}\r\n}"},
		{"a { b; c }", "after b", "x", "a { b; x; c }"},
		{"a { b }", "in a", "x # why", "a { b; x # why\n     }"},
		{"  a { }", "in a", "x", "  a {\n      x\n  }"},
		{"a { # soon\n}", "in a", "x", "a { # soon\n    x\n}"},
		{"a 1 else b", "in a", "x", "a 1 {\n    x\n} else b"},
		{"a 1 # c", "else a", "x", "a 1 else {\n    x\n} # c"},
		{"a else b", "after b", "x", "a else { b; x }"},
		{"a 1 2\nb { }", "in b", "x", "a 1 2\nb {\n    x\n}"},
	} {
		file, find := parsed(c.text)
		got, err := Insert(file, placeIn(file, find, c.place), c.added)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got, c.text)
	}
}

func TestRemove(t *testing.T) {
	for text, want := range map[string]string{
		"a\n# above\nx { y } # its own\nb": "a\n# above\nb",
		"a\n\nx\n\nb":                      "a\n\nb",
		"a\r\n\r\nx\r\n":                   "a\r\n",
		"a { x; b }":                       "a { b }",
		"a { b; x }":                       "a { b }",
		"a { x }":                          "a { }",
		"a; x # both\nb":                   "a # both\nb",
		"a { } else x\nb":                  "a { }\nb",
		"a # why\nelse x":                  "a # why\nelse { }",
	} {
		file, find := parsed(text)
		got, err := Remove(file, find("x"))
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestMoveTakesCommentsAlong(t *testing.T) {
	file, find := parsed("# title\na {\n    # of x\n    x {\n        y\n    } # too\n    b\n}\nc\n")
	got, err := Move(file, find("x"), Before(file, find("c")))
	require.NoError(t, err)
	assert.Equal(t, "# title\na {\n    b\n}\n# of x\nx {\n    y\n} # too\nc\n", got)
	_, err = Move(file, find("a"), Before(file, find("y")))
	assert.ErrorContains(t, err, "into itself")
}

func TestReplaceHeadAndLabel(t *testing.T) {
	file, find := parsed("a {\n  old: x 1 { y } else z; b # c\n}")
	for want, change := range map[string]func() (string, error){
		"a {\n  n # new\n  ; b # c\n}":                  func() (string, error) { return Replace(file, find("x"), "n # new") },
		"a {\n  old: x 1 { y } else { m; n }; b # c\n}": func() (string, error) { return Replace(file, find("z"), "m; n") },
		"a {\n  old: n 2, k=3 { y } else z; b # c\n}":   func() (string, error) { return SetHead(file, find("x"), "n 2, k=3") },
		"a {\n  x 1 { y } else z; b # c\n}":             func() (string, error) { return SetLabel(file, find("x"), "") },
	} {
		got, err := change()
		require.NoError(t, err, want)
		assert.Equal(t, want, got)
	}
	for _, bad := range []string{"", "n }", "n; m", "n # hides the rest", "n {"} {
		_, err := SetHead(file, find("x"), bad)
		assert.Error(t, err, bad)
	}
}

// tree maps "word" and "word else" to the words of the statements there; "" is the top.
type tree map[string][]string

func keyOf(p Place) string {
	if p.Parent == nil {
		return ""
	}
	return p.Parent.Word.Name + map[bool]string{true: " else"}[p.Else]
}

func treeOf(file *lang.File) (shape tree, all []*lang.Statement) {
	shape = tree{}
	lang.Walk(file.Statements, func(s *lang.Statement) bool {
		key := keyOf(Before(file, s))
		shape[key], all = append(shape[key], s.Word.Name), append(all, s)
		return true
	})
	return shape, all
}

// Whatever the layout has become, a move does to the text what it does to a plain tree, and keeps every comment.
func TestRandomMovesAgreeWithATree(t *testing.T) {
	const start = "# 0\na 1 { # 1\n  b; c # 2\n\n  # 3\n  d 1, # 4\n   2 else e else f\n} else { g } h\ni { } # 5\nj # 6\nelse k\nl: m { n { o } }"
	comments := func(text string) []string {
		return slices.Sorted(slices.Values(regexp.MustCompile(`# \d\s*?(?m:$)`).FindAllString(text, -1)))
	}
	random := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		text := start
		for range 25 {
			file, _ := parsed(text)
			want, all := treeOf(file)
			s, to := all[random.IntN(len(all))], Place{Parent: all[random.IntN(len(all))], Else: random.IntN(3) == 0}
			if contains(s, to.Parent.Span.Start) {
				to = Place{}
			}
			to.Index = random.IntN(len(to.Statements(file)) + 1)
			from := keyOf(Before(file, s))
			want[from][Before(file, s).Index] = "gone"
			want[keyOf(to)] = slices.Insert(want[keyOf(to)], to.Index, s.Word.Name)
			if want[from] = slices.DeleteFunc(want[from], func(word string) bool { return word == "gone" }); len(want[from]) == 0 {
				delete(want, from)
			}

			moved, err := Move(file, s, to)
			require.NoError(t, err, "%s to %q in\n%s", s.Word.Name, keyOf(to), text)
			file, _ = parsed(moved)
			got, _ := treeOf(file)
			require.Equal(t, want, got, "%s\nbecame\n%s", text, moved)
			require.Equal(t, comments(start), comments(moved), "%s\nbecame\n%s", text, moved)
			text = moved
		}
	}
}

func TestSaveNeverOverwritesWhatItHasNotSeen(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.pacss")
	mine := Disk{Path: path}
	require.NoError(t, mine.Save("one"))
	require.NoError(t, mine.Save("two"))
	require.NoError(t, os.WriteFile(path, []byte("theirs"), 0o600))
	assert.ErrorIs(t, mine.Save("three"), ErrChanged)
	theirs, err := Read(path)
	require.NoError(t, err)
	assert.Equal(t, "theirs", theirs.Text)
}

package blocks_test

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/require"

	"pacss/internal/compile"
	"pacss/internal/edit"
	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/kernel"
	"pacss/lang"
)

// corpus returns the models that the other tests use.
func corpus(f *testing.F) (texts []string) {
	paths, _ := filepath.Glob("testdata/*/*.pacss")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(f, err)
		texts = append(texts, string(data))
	}
	paths, _ = filepath.Glob("testdata/*.txtar")
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		require.NoError(f, err)
		for _, file := range archive.Files {
			texts = append(texts, string(file.Data))
		}
	}
	require.NotEmpty(f, texts)
	return texts
}

// compileAny returns nil for a model with errors, each of which must have a place.
func compileAny(t *testing.T, folder, text string) model.Network {
	net, err := compile.Compile(model.Input{Path: filepath.Join(folder, "m.pacss"), Text: &text, Root: folder})
	problems, _ := errors.AsType[lang.Diagnostics](err)
	if err == nil {
		problems = net.Warnings()
		net.Outline()
	} else {
		require.NotEmpty(t, problems, "%v\n%s", err, text)
	}
	for _, problem := range problems {
		require.NotNil(t, problem.Span.Source, "%v\n%s", problem, text)
		require.NotContains(t, problem.Message, "runtime error", text)
	}
	return net
}

// FuzzCompile gives the checker any bytes.
func FuzzCompile(f *testing.F) {
	for _, entry := range table.All() {
		f.Add("facility cpu\n" + entry.Example)
		f.Add("facility cpu\nsource s {\n" + entry.Example + "\n}")
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, text string) { compileAny(t, folder, text) })
}

// FuzzMistakes spoils sound models as a writer might, so that they still parse and reach the depths of the
// checker. Those that pass are run for a little, both afresh and as an edit of the running original.
func FuzzMistakes(f *testing.F) {
	texts, folder := corpus(f), f.TempDir()
	for seed := range uint64(30) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) { tryMistakes(t, folder, texts, seed) })
}

func tryMistakes(t *testing.T, folder string, texts []string, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	original := texts[random.IntN(len(texts))]
	text := original
	for range 1 + random.IntN(3) {
		text = spoil(text, texts[random.IntN(len(texts))], random)
	}
	t.Log(text)
	net := compileAny(t, folder, text)
	if net == nil || strings.Contains(original, "# fails") { // some of those take seconds to reach a limit
		return
	}
	for _, first := range []model.Network{net, compileAny(t, folder, original)} {
		if first == nil {
			continue
		}
		run, err := first.NewRun(model.RunOptions{Seed: seed})
		if err != nil {
			continue
		}
		if _, err = run.Advance(kernel.Never, random.IntN(30)); err == nil && run.Adopt(net) == nil {
			_, err = run.Advance(kernel.Never, 300)
		}
		if err != nil {
			require.NotContains(t, err.Error(), "runtime error")
		}
		run.Things()
		run.Actors(10)
		run.Agenda(10)
		_, _ = run.Review()
		run.Close()
	}
}

var oddValues = strings.Fields(`0 -1 1 2 0.5 1e300 1e-300 "text" "" [] [1,2] [[1]] ["a",1] now job held self outcome end true
	job.class job.x held.work held.count self.index e 1/0 exponential(1) uniform(2,1) cond(now,1,"a") shortest(1) ps auto a.b.c f()`)

// spoil makes one change to a model, perhaps with a piece of the other.
func spoil(text, other string, random *rand.Rand) string {
	file, _ := lang.Parse("m", text)
	donor, _ := lang.Parse("m", other)
	statements, spans := piecesOf(file)
	foreign, _ := piecesOf(donor)
	if len(spans) == 0 || len(foreign) == 0 {
		return text
	}
	s, span, entry := oneOf(random, statements), oneOf(random, spans), oneOf(random, table.All())
	value := oneOf(random, []string{oneOf(random, oddValues), oneOf(random, spans).Text(), oneOf(random, spans).Text() + "[0]", span.Text() + "[2]"})
	place := edit.Place{Parent: oneOf(random, statements), Else: random.IntN(6) == 0, Index: random.IntN(3)}
	if random.IntN(2) == 0 {
		place = edit.Before(file, place.Parent)
	}
	var spoilt string
	var err error
	own := edit.EntryOf(s.Word.Name)
	switch random.IntN(9) {
	case 0:
		spoilt, err = edit.Remove(file, s)
	case 1:
		spoilt, err = edit.Move(file, s, place)
	case 2:
		spoilt, err = edit.Insert(file, place, oneOf(random, []string{entry.Example, entry.Word, s.Span.Text(), oneOf(random, foreign).Span.Text()}))
	case 3:
		spoilt = text[:s.Word.Span.Start] + entry.Word + text[s.Word.Span.End:]
	case 4, 5, 6:
		if len(own.Args) > 0 {
			arg := oneOf(random, own.Args)
			spoilt, err = edit.SetArgument(file, s, own, arg.Name, oneOf(random, append([]string{value, value, ""}, arg.Choices...)))
		}
	default:
		spoilt = text[:span.Start] + value + text[span.End:]
	}
	if err != nil || spoilt == "" {
		return text
	}
	return spoilt
}

// piecesOf returns a file's statements, and the places of all their expressions.
func piecesOf(file *lang.File) (statements []*lang.Statement, spans []lang.Span) {
	lang.Walk(file.Statements, func(s *lang.Statement) bool {
		statements = append(statements, s)
		for _, arg := range s.Args {
			for _, side := range []lang.Expr{arg.Target, arg.Value} {
				lang.WalkExpr(side, func(e lang.Expr) bool {
					spans = append(spans, e.Where())
					return true
				})
			}
		}
		return true
	})
	return statements, spans
}

func oneOf[T any](random *rand.Rand, items []T) T { return items[random.IntN(len(items))] }

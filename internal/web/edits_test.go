// This file tests edits, undo and saving, through the protocol.

package web

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"pacss/internal/model"
	"pacss/internal/table"
	"pacss/lang"
)

func TestEditsKeepCommentsAndCanBeUndone(t *testing.T) {
	s := serve(t, steady)
	s.edit(object{"op": "set", "id": "cpu", "field": "servers", "text": "2"})
	s.edit(object{"op": "set", "id": "param", "field": "work", "text": "300ms"})
	assert.Equal(t, "job1/delay", s.edit(object{"op": "move", "id": "job1/delay", "place": object{"before": "job1/use"}}))
	assert.Equal(t, "job1/delay.2", s.edit(object{"op": "add", "word": "delay", "place": object{"into": "job1"}}))
	s.edit(object{"op": "head", "id": "job1/delay.2", "text": "delay 7ms"})
	s.edit(object{"op": "remove", "id": "job1/delay"})
	const want = `# A steady load
param work = 300ms
facility cpu, servers=2   # the only one

source job1, every=1s {
    # the work
    use cpu, work   # all of it
    delay 7ms
}
`
	assert.Equal(t, want, s.model().Text)
	for range 6 {
		s.edit(object{"op": "undo"})
	}
	assert.Equal(t, steady, s.model().Text)
	assert.False(t, s.model().CanUndo)
	for range 6 {
		s.edit(object{"op": "redo"})
	}
	assert.Equal(t, want, s.model().Text)
}

func TestAGestureIsOneStepOfUndo(t *testing.T) {
	s := serve(t, steady)
	for _, value := range []string{"260ms", "270ms", "280ms"} {
		s.edit(object{"op": "set", "id": "param", "field": "work", "text": value, "group": "slide"})
	}
	assert.Equal(t, []param{{"param", "work", "280ms", new(280.0), "ms"}}, s.model().Params)
	s.edit(object{"op": "undo"})
	assert.Equal(t, steady, s.model().Text)
}

func TestUndoForgetsTheOldest(t *testing.T) {
	var d document
	for i := range maxUndo + 10 {
		require.NoError(t, d.set(fmt.Sprint(i), ""))
	}
	for d.travel(&d.past, &d.future, "undo") == nil {
	}
	assert.Equal(t, "9", d.text)
}

func TestConnections(t *testing.T) {
	const text = "facility a\nfacility b[2]\nqueue q\nsource s { use a, 1; delay 2; delay 3 }\ngraph g { task x; task y; repository r }\n"
	for _, c := range [][3]string{
		{"s/use", "b", "use b[0], 1"},
		{"b", "s/use", "use b[0], 1"},
		{"s", "q", "delay 3 enqueue q"},
		{"s/delay", "a", "delay 2 use a, exponential(500ms) delay 3"},
		{"s/use", "s/delay.2", "use a, 1 delay 3 delay 2"},
		{"s", "g/x", "put g.x"},
		{"g/x", "g/y", "arc x, y"},
		{"g/x", "g/r", "task x, writes=[r]"},
		{"g/r", "g/y", "task y, reads=[r]"},
	} {
		s := serve(t, text)
		s.edit(object{"op": "connect", "id": c[0], "to": c[1]})
		assert.Contains(t, strings.Join(strings.Fields(strings.ReplaceAll(s.model().Text, ";", " ")), " "), c[2])
	}
}

func TestRenamingTakesTheReferencesAlong(t *testing.T) {
	const text = `source s { use @1, @1.queue; set @1.servers = 2; put g.@2 } # a
facility @1, discipline=fcfs
flow f, a=1 { delay a }
submodel m { facility a; flow f { use a, 1 } }
graph g { task @2, 1; arc @2, @2; task t { task a; arc start, a } }
`
	s := serve(t, strings.NewReplacer("@1", "a", "@2", "a").Replace(text))
	s.edit(object{"op": "set", "id": "a", "field": "name", "text": "cpu"})
	s.edit(object{"op": "set", "id": "g/a", "field": "name", "text": "net"})
	assert.Equal(t, strings.NewReplacer("@1", "cpu", "@2", "net").Replace(text), s.model().Text)
	_, body := s.post("edit", object{"version": 3, "op": "set", "id": "cpu", "field": "name", "text": "g"})
	assert.Contains(t, body, "is taken")
}

func TestGraphsHaveEdgesAndLoseThemWithTheirTasks(t *testing.T) {
	s := serve(t, "graph g {\n    task a, 1\n    arc start, a\n    task b, 1\n    arc a, b\n    arc b, end\n}\n")
	assert.Equal(t, []edge{{"g/arc", "g/start", "g/a", "arc", ""}, {"g/arc.2", "g/a", "g/b", "arc", ""}, {"g/arc.3", "g/b", "g/end", "arc", ""}},
		s.model().Statements[0].Edges)
	s.edit(object{"op": "remove", "id": "g/a"})
	assert.Equal(t, "graph g {\n    task b, 1\n    arc b, end\n}\n", s.model().Text)
}

// Whatever the palette adds to a sound model must leave it sound, except what needs a name that only the user knows.
func TestThePaletteAddsSoundStatements(t *testing.T) {
	const text = "queue q\nsource s { here: delay 1; loop { delay 1 } }\nactivator a { dequeue q; serve; resume }\n" +
		"graph g { task x, 1; task y, 1 }\nnet n { place p; transition t, 1 }\n"
	hosts := map[string]string{"dequeue": "a", "serve": "a", "resume": "a", "mask": "a", "unmask": "a", "break": "s/loop",
		"task": "g", "repository": "g", "arc": "g", "place": "n", "transition": "n"}
	s := serve(t, text)
	for _, entry := range table.All() {
		host, known := hosts[entry.Word]
		if !known && entry.Place == model.Block {
			host = "s"
		}
		if !known && entry.Place == model.Part || strings.Contains(" import load require goto ", " "+entry.Word+" ") {
			continue
		}
		id := s.edit(object{"op": "add", "word": entry.Word, "place": object{"into": host}})
		now := s.model()
		assert.NotEmpty(t, id, entry.Word)
		assert.True(t, now.Applied, "%s\n%v", now.Text, now.Problems)
		s.edit(object{"op": "undo"})
	}
}

// No pointing, however senseless, may panic or break the syntax.
func TestRandomEditsKeepTheSyntax(t *testing.T) {
	const text = steady + "graph g { task a, 1 # why\n task b { task c; arc start, c }; arc a, b; repository r }\nvar v = 0\nfacility\n"
	entries := table.All()
	rapid.Check(t, func(t *rapid.T) {
		for text, n := text, 0; n < 3; n++ {
			file, problems := lang.Parse("m.pacss", text)
			require.Empty(t, problems, text)
			tree := newTree(file, nil)
			(&index{}).complete(tree)
			id := rapid.Map(rapid.SampledFrom(tree.all), func(s *statement) string { return s.ID })
			near := id.Draw(t, "near")
			made, err := tree.change(change{
				Op: rapid.SampledFrom([]string{"add", "move", "remove", "connect", "set"}).Draw(t, "op"), ID: id.Draw(t, "id"), To: id.Draw(t, "to"),
				Field: "name", Text: rapid.SampledFrom([]string{"x", "a", "y[2]", "", "else", "1 +"}).Draw(t, "name"),
				Word:  entries[rapid.IntRange(0, len(entries)-1).Draw(t, "word")].Word,
				Place: rapid.SampledFrom([]place{{}, {Before: near}, {Into: near}, {Else: near}}).Draw(t, "place"),
			})
			if err == nil {
				text = made.text
			}
		}
	})
}

func TestATextWithErrorsIsDrawnWhileTheOldModelRuns(t *testing.T) {
	s := serve(t, steady)
	s.runTo("10s")
	s.edit(object{"op": "text", "text": strings.Replace(steady, "use cpu", "use cup", 1)})
	broken := s.model()
	assert.False(t, broken.Applied)
	require.NotEmpty(t, broken.Problems)
	assert.Contains(t, broken.Problems[0].Message, `did you mean "cpu"`)
	broken.Problems[0].Message = ""
	assert.Equal(t, problem{ID: "job1/use", Line: 7, Column: 9, Length: 3}, broken.Problems[0])
	s.runTo("20.5s")
	assert.Equal(t, 20.0, s.metrics("job1")["job1.completed"])

	s.edit(object{"op": "text", "text": strings.Replace(steady, "100ms", "100ms +* 2", 1)})
	s.edit(object{"op": "set", "id": "cpu", "field": "servers", "text": "2"})
	assert.Equal(t, "use cpu, work", s.model().Statements[2].Body[0].Head)
	assert.Contains(t, s.model().Text, "servers=2")
	assert.Contains(t, s.model().Text, "100ms +* 2")
}

func TestOfSimultaneousEditsOneIsApplied(t *testing.T) {
	s := serve(t, steady)
	statuses := make([]int, 8)
	var group sync.WaitGroup
	for i := range statuses {
		group.Go(func() {
			statuses[i], _ = s.post("edit", object{"version": 1, "op": "add", "text": fmt.Sprintf("var v%d = 0", i)})
		})
	}
	group.Wait()
	now := s.model()
	assert.Equal(t, 2, now.Version)
	for i, status := range statuses {
		want := http.StatusConflict
		if strings.Contains(now.Text, fmt.Sprintf("var v%d", i)) {
			want = http.StatusOK
		}
		assert.Equal(t, want, status)
	}
}

func TestSavingNeverOverwritesAChangedFile(t *testing.T) {
	s := serve(t, "var a = 1\r\n")
	save := func() (int, string) { return s.post("save", object{"version": s.model().Version}) }
	assert.True(t, s.model().Saved)
	s.edit(object{"op": "add", "text": "var b = 2"})
	assert.False(t, s.model().Saved)
	save()
	assert.True(t, s.model().Saved)
	assert.Equal(t, "var a = 1\r\nvar b = 2\r\n", s.onDisk())

	s.edit(object{"op": "text", "text": "var mine = 1\n"})
	require.NoError(t, os.WriteFile(s.path, []byte("var theirs = 1\n"), 0o600))
	status, body := save()
	assert.Equal(t, http.StatusConflict, status)
	assert.Equal(t, "changed", decode[refusal](t, body).Code)
	assert.Equal(t, "var theirs = 1\n", s.onDisk())

	s.edit(object{"op": "load"})
	assert.Equal(t, "var theirs = 1\n", s.model().Text)
	s.edit(object{"op": "undo"})
	save()
	assert.Equal(t, "var mine = 1\n", s.onDisk())
	assert.Empty(t, s.stop())
}

func TestUnsavedEditsOutliveTheServer(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.pacss")
	for _, name := range []string{"new.unsaved.pacss", "new.unsaved-2.pacss"} {
		s := serveFile(t, path)
		s.edit(object{"op": "text", "text": "# " + name})
		s.path = s.stop()
		assert.Equal(t, name, filepath.Base(s.path))
		assert.Equal(t, "# "+name, s.onDisk())
	}
	assert.NoFileExists(t, path)
}

package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestWhatARepositoryReturns(t *testing.T) {
	for name, c := range map[string]struct {
		keepLast bool
		held     int
		want     []any
	}{
		"records queue": {false, 3, []any{"a", "b", "c", nil}},
		"keep=last":     {true, 1, []any{"c", "c", "c", "c"}},
	} {
		repository := newRun().NewRepository("repository")
		repository.KeepLast = c.keepLast
		assert.Nil(t, repository.Read(), name)

		for _, record := range []string{"a", "b", "c"} {
			repository.Write(record)
		}
		assert.Equal(t, c.held, repository.Len(), name)
		for i, want := range c.want {
			assert.Equal(t, want, repository.Read(), "%s, read %d", name, i)
		}
		assert.Equal(t, []int64{5, 3}, []int64{repository.Reads.N, repository.Writes.N}, name)
	}
}

func TestARepositoryThatTurnsToKeepLastReturnsItsNewestRecord(t *testing.T) {
	repository := newRun().NewRepository("repository")
	repository.Write("a")
	repository.Write("b")
	repository.KeepLast = true
	assert.Equal(t, "b", repository.Read())

	repository.Write("c")
	assert.Equal(t, 1, repository.Len())
}

func TestOnlyAFiringWithoutAnInterpretationCountsAsAReference(t *testing.T) {
	for name, c := range map[string]struct {
		interpret func(*Firing)
		want      int64
	}{
		"plain":       {nil, 3},
		"interpreted": {(*Firing).Proceed, 0},
	} {
		r := newRun()
		read, written := r.NewRepository("read"), r.NewRepository("written")
		task := r.task("task", TaskSpec{Interpret: c.interpret, Reads: []*Repository{read}, Writes: []*Repository{written}})
		task.Own.Put(3, 0)
		r.finish()
		assert.Equal(t, []int64{c.want, 0}, []int64{read.Reads.N, read.Writes.N}, name)
		assert.Equal(t, []int64{0, c.want}, []int64{written.Reads.N, written.Writes.N}, name)
		assert.Zero(t, written.Len(), name)
	}
}

package graphnet

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPerpetual(t *testing.T) {
	type places = []int
	for name, c := range map[string]struct {
		moves []Move
		want  bool
	}{
		"nothing":          {nil, false},
		"a source":         {[]Move{{nil, places{0}}}, true},
		"a chain":          {[]Move{{places{0}, places{1}}, {places{1}, places{2}}}, false},
		"a ring":           {[]Move{{places{0}, places{1}}, {places{1}, places{0}}}, true},
		"a generator":      {[]Move{{places{0}, places{0, 1}}, {places{1}, nil}}, true},
		"a retry loop":     {[]Move{{places{0}, places{1}}, {places{1}, places{0}}, {places{1}, places{2}}}, false},
		"an unfed server":  {[]Move{{places{0, 1}, places{2}}, {places{2}, places{1, 3}}}, false},
		"a borrowed token": {[]Move{{places{0}, places{1}}, {places{1}, places{0}}, {places{1, 2}, places{0}}}, true},
	} {
		assert.Equal(t, c.want, Perpetual(c.moves, 4), name)
	}
}

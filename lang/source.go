// This file holds source texts and places in them.

package lang

import (
	"fmt"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// Source is a text and the name by which messages call it. It is safe to share
// between goroutines, and must not be copied or changed once in use.
type Source struct {
	Name, Text string

	indexOnce  sync.Once
	lineStarts []int
}

// starts returns the offset of every line. A line ends at \n, \r\n or a lone \r.
func (s *Source) starts() []int {
	s.indexOnce.Do(func() {
		s.lineStarts = []int{0}
		for i := range len(s.Text) {
			if c := s.Text[i]; c == '\n' || c == '\r' && !strings.HasPrefix(s.Text[i+1:], "\n") {
				s.lineStarts = append(s.lineStarts, i+1)
			}
		}
	})
	return s.lineStarts
}

// Line returns the span of a line, counted from 1, without its line end. It is
// the zero Span if there is no such line.
func (s *Source) Line(n int) Span {
	starts := s.starts()
	if n < 1 || n > len(starts) {
		return Span{}
	}
	start, end := starts[n-1], len(s.Text)
	if n < len(starts) {
		end = starts[n]
	}
	return Span{s, start, start + len(strings.TrimRight(s.Text[start:end], "\r\n"))}
}

// Span is a range of bytes in a Source. The zero Span is no place.
type Span struct {
	Source     *Source
	Start, End int
}

// Line returns the line on which the span starts, counted from 1, or 0 for no place.
func (s Span) Line() int {
	if s.Source == nil {
		return 0
	}
	return sort.SearchInts(s.Source.starts(), s.Start+1)
}

// Column returns the character at which the span starts, counted from 1, or 0 for no place.
func (s Span) Column() int {
	if s.Source == nil {
		return 0
	}
	return utf8.RuneCountInString(Span{s.Source, s.Source.Line(s.Line()).Start, s.Start}.Text()) + 1
}

// Text returns the text that the span covers.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	end := min(max(s.End, 0), len(s.Source.Text))
	return s.Source.Text[min(max(s.Start, 0), end):end]
}

// String returns "file:line:column", or "" for no place.
func (s Span) String() string {
	if s.Source == nil {
		return ""
	}
	return fmt.Sprintf("%s:%d:%d", s.Source.Name, s.Line(), s.Column())
}

// This file reads XML into a tree of elements that know their place in the text.

package pnml

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const maxDepth = 200 // of elements

type element struct {
	name     string // in lower case, without its namespace
	attrs    []xml.Attr
	text     []byte
	children []*element
	offset   int
}

// An Error is a fault at a place in the file.
type Error struct {
	Offset  int // in bytes
	Message string
}

func (e *Error) Error() string { return e.Message }

func (e *element) errorf(format string, args ...any) error {
	return &Error{e.offset, fmt.Sprintf(format, args...)}
}

// readTree returns an element that stands for the whole document.
func readTree(text string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	var declared string
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		if !wasDecoded(name, text) {
			declared = name
		}
		return r, nil
	}
	open := []*element{{}}
	for {
		offset, parent := int(decoder.InputOffset()), open[len(open)-1]
		token, err := decoder.Token()
		if declared != "" {
			return nil, parent.errorf("the encoding %.40q can't be read; save the file as UTF-8, and declare that", declared)
		}
		if errors.Is(err, io.EOF) {
			return open[0], nil
		}
		if err != nil {
			cause := strings.TrimPrefix(err.Error(), "xml: ")
			if syntax := new(xml.SyntaxError); errors.As(err, &syntax) {
				cause = syntax.Msg
			}
			return nil, &Error{min(int(decoder.InputOffset()), len(text)), "this is not well-formed XML: " + cause + "; export the net again"}
		}
		switch token := token.(type) {
		case xml.StartElement:
			e := &element{name: strings.ToLower(token.Name.Local), attrs: token.Attr, offset: offset}
			if open = append(open, e); len(open) > maxDepth {
				return nil, e.errorf("elements are nested more than %d deep; flatten the net's pages", maxDepth)
			}
			if e.name != "graphics" {
				parent.children = append(parent.children, e)
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			parent.text = append(parent.text, token...)
		}
	}
}

// wasDecoded reports whether text that declares this encoding has come through package textfile unharmed.
func wasDecoded(encoding, text string) bool {
	name := strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(encoding))
	return strings.HasPrefix(name, "utf") || slices.Contains([]string{"iso88591", "latin1", "windows1252", "cp1252"}, name) ||
		utf8.RuneCountInString(text) == len(text)
}

// attr returns an attribute, or "".
func (e *element) attr(name string) string {
	if i := slices.IndexFunc(e.attrs, func(a xml.Attr) bool { return strings.EqualFold(a.Name.Local, name) }); i >= 0 {
		return strings.TrimSpace(e.attrs[i].Value)
	}
	return ""
}

// child returns the first child that has one of the names, or nil.
func (e *element) child(names ...string) *element {
	if i := slices.IndexFunc(e.children, func(c *element) bool { return slices.Contains(names, c.name) }); i >= 0 {
		return e.children[i]
	}
	return nil
}

// label returns the value of the first child that has one of the names, or "". The standard writes it in <text>;
// tools also use <value>, an attribute, or the element's own text.
func (e *element) label(names ...string) string {
	c := e.child(names...)
	if c == nil {
		return ""
	}
	if inner := c.child("text", "value"); inner != nil {
		c = inner
	}
	return cmp.Or(strings.TrimSpace(string(c.text)), c.attr("value"))
}

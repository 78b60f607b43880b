// This file holds the attributes of transactions: finding them in the text, and reading and setting them.

package blocks

import (
	"maps"
	"slices"
	"strings"

	"pacss/internal/expr"
	"pacss/lang"
)

// attributes is what the text of a network says about them.
type attributes struct {
	mentioned map[string]bool
	assigned  map[string]bool // by a block, a script or a trace
	isText    map[string]bool
	labels    map[string]bool
	since     map[string]bool // the labels and probes that a probe measures from
}

// attribute is where a run keeps one.
type attribute struct {
	slot   int
	isText bool
}

var builtInAttributes = []string{"class", "priority", "number", "born", "index"}

// attributeName returns x for job.x or held.x, with a built-in one in lower case.
func attributeName(e lang.Expr) (string, bool) {
	member, ok := e.(*lang.Member)
	if !ok {
		return "", false
	}
	of, ok := member.Of.(*lang.Name)
	if !ok || !strings.EqualFold(of.Name, "job") && !strings.EqualFold(of.Name, "held") {
		return "", false
	}
	if lower := strings.ToLower(member.Name.Name); slices.Contains(builtInAttributes, lower) {
		return lower, true
	}
	return member.Name.Name, true
}

// mention records an attribute that the text names.
func (a *attributes) mention(name string, assigned bool) {
	if a.mentioned == nil {
		a.mentioned, a.assigned = map[string]bool{}, map[string]bool{}
	}
	a.mentioned[name] = true
	if assigned {
		a.assigned[name] = true
	}
}

func (n *network) findAttributes() {
	n.isText, n.labels, n.since = map[string]bool{}, map[string]bool{}, map[string]bool{}
	find := func(e lang.Expr, assigned bool) {
		lang.WalkExpr(e, func(part lang.Expr) bool {
			if name, ok := attributeName(part); ok {
				n.mention(name, assigned && part == e)
			}
			return true
		})
	}
	for _, file := range n.parsed {
		lang.Walk(file.Statements, func(stmt *lang.Statement) bool {
			if stmt.Label != nil {
				n.labels[stmt.Label.Name] = true
			}
			for i, arg := range stmt.Args {
				find(arg.Target, true)
				find(arg.Value, i == 0 && strings.EqualFold(stmt.Word.Name, "add"))
				if option, ok := arg.Target.(*lang.Name); ok && strings.EqualFold(option.Name, "since") {
					n.since[lastName(arg.Value)] = true
				}
			}
			return true
		})
	}
	for _, o := range n.overrides {
		find(o.value, false)
	}
}

func lastName(e lang.Expr) string {
	switch e := e.(type) {
	case *lang.Name:
		return e.Name
	case *lang.Member:
		return e.Name.Name
	}
	return ""
}

// learn records that an attribute is given a value. The check starts over if that is news.
func (b *builder) learn(name string, isText bool) {
	if n := b.net; b.checking && (!n.assigned[name] || isText && !n.isText[name]) {
		n.mention(name, true)
		n.isText[name] = n.isText[name] || isText
		b.startOver = true
	}
}

// attribute returns the place of a user's attribute. Places outlast edits, since transactions do.
func (r *run) attribute(name string, isText bool) attribute {
	key := name
	if isText {
		key = `"` + name
	}
	a, ok := r.attributes[key]
	if !ok {
		slots := &r.numberSlots
		if isText {
			slots = &r.textSlots
		}
		a = attribute{*slots, isText}
		r.attributes[key] = a
		*slots++
	}
	return a
}

func (s *site) attribute(name string, at lang.Span) attribute {
	if len(s.run.attributes) > maxAttributes {
		s.refuse(at, "the model has more than %d attributes; use fewer", maxAttributes)
	}
	return s.run.attribute(name, s.net.isText[name])
}

func (s *site) needActor(at lang.Span) bool {
	if !s.actor && !s.candidate {
		s.Errorf(at, "there is no transaction here whose attribute this could be; use it in a block, or use a var")
	}
	return s.actor || s.candidate
}

func (s *site) needUnit(at lang.Span, what string) bool {
	if s.unit == nil {
		s.Errorf(at, "%s belongs in the body of an activator or an interrupt", what)
	}
	return s.unit != nil
}

func (s *site) readJob(e *lang.Member) expr.Value {
	if !s.needActor(e.Span) {
		return expr.Failed()
	}
	r := s.run
	return s.readAttribute(e, func() *txn { return r.current })
}

func (s *site) readHeld(e *lang.Member) expr.Value {
	if s.candidate {
		return s.readJob(e)
	}
	if !s.needUnit(e.Span, "held") {
		return expr.Failed()
	}
	r := s.run
	switch strings.ToLower(e.Name.Name) {
	case "count":
		return reading(func() float64 { return float64(len(r.current.more.worker.held)) }, expr.Reads{Job: true})
	case "work":
		return reading(func() float64 { return r.current.more.worker.workLeft() / r.perSecond }, expr.Reads{Job: true})
	}
	// A deadline may take the held away at any time, so reading nothing must not be an error.
	nobody := &txn{tag: &tag{}}
	return s.readAttribute(e, func() *txn {
		if held := r.current.more.worker.held; len(held) > 0 {
			return held[0]
		}
		return nobody
	})
}

func (s *site) readAttribute(e *lang.Member, of func() *txn) expr.Value {
	r, reads := s.run, expr.Reads{Job: true}
	name, _ := attributeName(e)
	switch {
	case name == "class":
		return readingText(func() string { return of().tag.class }, reads)
	case name == "priority":
		return reading(func() float64 { return of().Priority }, reads)
	case name == "number":
		return reading(func() float64 { return of().number }, reads)
	case name == "born":
		return reading(func() float64 { return r.seconds(of().born) }, reads)
	case s.candidate && strings.EqualFold(name, "work") && !s.net.assigned[name]:
		return reading(func() float64 { return of().Work / r.perSecond }, reads)
	case name != "index" && !s.net.assigned[name]:
		s.unknownAttribute(e.Name)
		return expr.Failed()
	}
	a := s.attribute(name, e.Span)
	if a.isText {
		return readingText(func() string { return of().text(a.slot) }, reads)
	}
	return reading(func() float64 { return of().value(a.slot) }, reads)
}

func (s *site) unknownAttribute(name *lang.Name) {
	if s.net.traces.failed {
		return // it may be a column of the trace that could not be read
	}
	columns := s.net.traces.columnNames()
	hint := lang.Suggest(name.Name, slices.Concat(builtInAttributes, slices.Collect(maps.Keys(s.net.assigned)), columns))
	switch {
	case len(columns) > 0:
		hint = " (the trace's columns are " + strings.Join(columns[:min(len(columns), 30)], ", ") + ")" + hint
	case hint == "":
		hint = "; give it a value, as in: set job." + name.Name + " = 1"
	}
	s.Errorf(name.Span, "nothing sets an attribute %q%s", name.Name, hint)
}

// attributeSetter compiles the setting of an attribute of a transaction to v, which is read for the current one.
func (s *site) attributeSetter(name string, v expr.Value, at lang.Span) func(t *txn) {
	r, isText := s.run, v.Type == expr.Text
	if !slices.Contains(builtInAttributes, name) {
		s.learn(name, isText)
	}
	if wantsText := name == "class" || s.net.isText[name]; wantsText != isText && v.Type != expr.Invalid {
		s.Errorf(at, "%s", typeMismatch("job."+name, wantsText))
		return func(*txn) {}
	}
	switch name {
	case "class":
		s.noteClass(v)
		return func(t *txn) { t.tag = r.reclassed(t.tag, v.Str(), at) }
	case "priority":
		return func(t *txn) { t.Priority = v.Num() }
	case "number":
		return func(t *txn) { t.number = v.Num() }
	case "born":
		s.Errorf(at, "job.born can't be set; keep the time in an attribute of your own")
	}
	a := s.attribute(name, at)
	if isText {
		return func(t *txn) { r.setText(t, a.slot, v.Str()) }
	}
	return func(t *txn) { r.setValue(t, a.slot, v.Num()) }
}

func typeMismatch(name string, holdsText bool) string {
	if holdsText {
		return name + " holds text, and this is a number; put the value in quotes, or use another name"
	}
	return name + " holds a number, and this is text; use another name for the text"
}

// noteClass records a class that results may name.
func (b *builder) noteClass(v expr.Value) {
	if v.Const && v.Type == expr.Text {
		b.classes[v.Str()] = true
	} else {
		b.classes[""] = true
	}
}

// This file holds the attributes of transactions: finding them in the text, and reading and setting them.

package compile

import (
	"slices"
	"strings"

	"pacss/internal/engine"
	"pacss/internal/expr"
	"pacss/internal/table"
	"pacss/lang"
)

// Attribute is what a model says about one.
type Attribute struct {
	Assigned bool // by a block, a script or a trace
	IsText   bool
}

// BuiltInAttributes are those that every transaction has.
var BuiltInAttributes = []string{"class", "priority", "number", "born", "index"}

// AttributeName returns x for job.x or held.x, with a built-in one in lower case.
func AttributeName(e lang.Expr) (string, bool) {
	member, ok := e.(*lang.Member)
	if !ok {
		return "", false
	}
	of, ok := member.Of.(*lang.Name)
	if !ok || !strings.EqualFold(of.Name, "job") && !strings.EqualFold(of.Name, "held") {
		return "", false
	}
	if lower := strings.ToLower(member.Name.Name); slices.Contains(BuiltInAttributes, lower) {
		return lower, true
	}
	return member.Name.Name, true
}

// NoteAttribute adds to what is known of one.
func (n *Network) NoteAttribute(name string, more Attribute) {
	known := n.Attributes[name]
	n.Attributes[name] = Attribute{known.Assigned || more.Assigned, known.IsText || more.IsText}
}

// AttributeNames lists those that are built in or assigned, in order.
func (n *Network) AttributeNames() []string {
	names := slices.Clone(BuiltInAttributes)
	for name, a := range n.Attributes {
		if a.Assigned {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (n *Network) findAttributesAndLabels() {
	find := func(e lang.Expr, assigned bool) {
		lang.WalkExpr(e, func(part lang.Expr) bool {
			if name, ok := AttributeName(part); ok {
				n.NoteAttribute(name, Attribute{Assigned: assigned && part == e})
			}
			return true
		})
	}
	n.labels = map[string]bool{}
	n.Walk(func(stmt *lang.Statement) {
		if stmt.Label != nil {
			n.labels[stmt.Label.Name] = true
		}
		for i, arg := range stmt.Args {
			find(arg.Target, true)
			find(arg.Value, i == 0 && table.Is(stmt.Word.Name, table.Updates))
		}
	})
	for _, value := range n.overrides {
		find(value, false)
	}
}

// OfferAttributes records the columns of a trace, or with nil that it could not be read.
func (b *Builder) OfferAttributes(names []string) {
	switch n := b.Net; {
	case !b.checking:
	case names != nil:
		n.columns = slices.Compact(slices.Sorted(slices.Values(append(names, n.columns...))))
	case !n.unreadTrace:
		n.unreadTrace, b.startOver = true, true
	}
}

// learn records that an attribute is given a value. The check starts over if that is news.
func (b *Builder) learn(name string, isText bool) {
	if known := b.Net.Attributes[name]; b.checking && (!known.Assigned || isText && !known.IsText) {
		b.Net.NoteAttribute(name, Attribute{Assigned: true, IsText: isText})
		b.startOver = true
	}
}

func (b *Builder) slotOf(name string, at lang.Span) (slot int, isText bool) {
	if b.Run.Slots() > maxAttributes {
		b.Refuse(at, "the model has more than %d attributes; use fewer", maxAttributes)
	}
	isText = b.Net.Attributes[name].IsText
	return b.Run.Slot(name, isText), isText
}

func (c *Context) needJob(at lang.Span) bool {
	if !c.actor && !c.candidate {
		c.Errorf(at, "there is no transaction here whose attribute this could be; use it in a block, or use a var")
	}
	return c.actor || c.candidate
}

func (c *Context) needHeld(e *lang.Member) bool {
	return c.NeedUnit(&lang.Name{Span: e.Span, Name: "held"})
}

func (c *Context) readJob(e *lang.Member) expr.Value {
	if !c.needJob(e.Span) {
		return expr.Failed()
	}
	r := c.Run
	return c.readAttribute(e, func() *engine.Txn { return r.Current })
}

func (c *Context) readHeld(e *lang.Member) expr.Value {
	r := c.Run
	switch name := strings.ToLower(e.Name.Name); {
	case c.candidate:
		return c.readJob(e)
	case !c.needHeld(e):
		return expr.Failed()
	case name == "count":
		return Reading(func() float64 { return float64(len(r.Current.Held())) }, expr.Reads{Job: true})
	case name == "work":
		return Reading(func() float64 { return r.Current.HeldWork() / r.PerSecond() }, expr.Reads{Job: true})
	}
	nobody := engine.Nobody() // a deadline may take the held away at any time, so reading nothing must not be an error
	return c.readAttribute(e, func() *engine.Txn {
		if held := r.Current.Held(); len(held) > 0 {
			return held[0]
		}
		return nobody
	})
}

func (c *Context) readAttribute(e *lang.Member, of func() *engine.Txn) expr.Value {
	r, reads := c.Run, expr.Reads{Job: true}
	name, _ := AttributeName(e)
	switch assigned := c.Net.Attributes[name].Assigned; {
	case name == "class":
		return ReadingText(func() string { return of().ClassName() }, reads)
	case name == "priority":
		return Reading(func() float64 { return of().Priority }, reads)
	case name == "number":
		return Reading(func() float64 { return of().Number }, reads)
	case name == "born":
		return Reading(func() float64 { return r.Seconds(of().Born) }, reads)
	case c.candidate && strings.EqualFold(name, "work") && !assigned:
		return Reading(func() float64 { return of().Work / r.PerSecond() }, reads)
	case name != "index" && !assigned:
		c.refuseAttribute(e.Name)
		return expr.Failed()
	}
	slot, isText := c.slotOf(name, e.Span)
	if isText {
		return ReadingText(func() string { return of().Text(slot) }, reads)
	}
	return Reading(func() float64 { return of().Value(slot) }, reads)
}

func (b *Builder) refuseAttribute(name *lang.Name) {
	columns := b.Net.columns
	hint := lang.Suggest(name.Name, append(b.Net.AttributeNames(), columns...))
	switch {
	case b.Net.unreadTrace:
		return // it may be a column of the trace that could not be read
	case len(columns) > 0:
		hint = " (the trace's columns are " + strings.Join(columns[:min(len(columns), 30)], ", ") + ")" + hint
	case hint == "":
		hint = "; give it a value, as in: set job." + name.Name + " = 1"
	}
	b.Errorf(name.Span, "nothing sets an attribute %q%s", name.Name, hint)
}

// Setter compiles the setting of an attribute of a transaction to v, which is read for the current one.
func (b *Builder) Setter(name string, v expr.Value, at lang.Span) func(t *engine.Txn) {
	r, isText := b.Run, v.Type == expr.Text
	if !slices.Contains(BuiltInAttributes, name) {
		b.learn(name, isText)
	}
	if wantsText := name == "class" || b.Net.Attributes[name].IsText; wantsText != isText && v.Type != expr.Invalid {
		b.Errorf(at, "%s", TypeMismatch("job."+name, wantsText))
		return func(*engine.Txn) {}
	}
	switch name {
	case "class":
		class := AnyClass
		if v.Const && isText {
			class = v.Str()
		}
		b.NoteClass(class)
		return func(t *engine.Txn) { r.SetClassName(t, v.Str(), at) }
	case "priority":
		return func(t *engine.Txn) { t.Priority = v.Num() }
	case "number":
		return func(t *engine.Txn) { t.Number = v.Num() }
	case "born":
		b.Errorf(at, "job.born can't be set; keep the time in an attribute of your own")
	}
	slot, _ := b.slotOf(name, at)
	if isText {
		return func(t *engine.Txn) { r.SetText(t, slot, v.Str()) }
	}
	return func(t *engine.Txn) { r.SetValue(t, slot, v.Num()) }
}

// Assignment compiles giving v to job.x or held.x. If update is set, it works out the new value from the old.
func (c *Context) Assignment(target *lang.Member, v expr.Value, update func(old float64) float64) func(*engine.Txn) {
	name, _ := AttributeName(target)
	ofHeld := strings.EqualFold(LastName(target.Of), "held")
	if ofHeld && !c.needHeld(target) || !c.needJob(target.Span) {
		return func(*engine.Txn) {}
	}
	if lower := strings.ToLower(name); ofHeld && (lower == "count" || lower == "work") {
		c.Errorf(target.Span, "held.%s can't be set; to change the work, write: enqueue q, work=...", lower)
	}
	var subject *engine.Txn
	if update != nil {
		c.learn(name, false)
		old := c.readAttribute(target, func() *engine.Txn { return subject }).Num
		v = Reading(func() float64 { return update(old()) }, v.Reads)
	}
	set := c.Setter(name, v, target.Span)
	switch {
	case ofHeld:
		return func(t *engine.Txn) {
			for _, subject = range t.Held() {
				set(subject)
			}
		}
	case update != nil:
		return func(t *engine.Txn) {
			subject = t
			set(t)
		}
	}
	return set
}

// TypeMismatch words the error of giving something the other type.
func TypeMismatch(name string, holdsText bool) string {
	if holdsText {
		return name + " holds text, and this is a number; put the value in quotes, or use another name"
	}
	return name + " holds a number, and this is text; use another name for the text"
}

// This file holds the distributions as methods of ctx.

package script

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"pacss/internal/random"
	"pacss/internal/readable"
)

// drawPlace is a call of a distribution in a script, as reached from one Site.
type drawPlace struct {
	at     syntax.Position
	stream *random.Stream
}

// stream returns the stream of the place from which the running method was called.
func (t *Task) stream() *random.Stream {
	caller := t.thread.DebugFrame(1)
	at, site := caller.Position(), t.site
	for _, known := range site.draws {
		if known.at == at {
			return known.stream
		}
	}
	name := ""
	if m := t.machine.library.modules[at.Filename()]; m != nil {
		name = m.outline.draws[spotOf(at)]
	}
	if name == "" { // called under another name
		name = fmt.Sprintf("%s@%d:%d", caller.Callable().Name(), at.Line, at.Col)
	}
	// Functions of one name in two scripts must not share their numbers.
	file := at.Filename()
	name = file[strings.LastIndexAny(file, `/\`)+1:] + ":" + name
	stream := t.machine.host.Stream(site.place + "/" + name)
	site.draws = append(site.draws, drawPlace{at, stream})
	return stream
}

func distributions() []Attribute {
	return readable.Each(random.Families, func(family *random.Family) Attribute {
		d := &drawer{family: family}
		return Attribute{Name: family.Name, Call: d.draw}
	})
}

type drawer struct {
	family  *random.Family
	numbers []float64 // reused
}

func (d *drawer) draw(t *Task, args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Value, error) {
	args, err := d.inOrder(args, kwargs)
	if err != nil {
		return nil, err
	}
	d.numbers = d.numbers[:0]
	var options starlark.Indexable // discrete draws an index, so that its values may be of any type
	if d.family.Lists {
		if options, err = d.addLists(args[0], args[1]); err != nil {
			return nil, err
		}
	} else if err := d.add(args...); err != nil {
		return nil, err
	}
	if err := d.family.Check(d.numbers); err != nil {
		return nil, err
	}
	x := d.family.Draw(t.stream(), d.numbers)
	if options != nil {
		return options.Index(int(x)), nil
	}
	return Number(x), nil
}

func (d *drawer) inOrder(args starlark.Tuple, kwargs []starlark.Tuple) (starlark.Tuple, error) {
	names := d.family.Args
	if len(args)+len(kwargs) != len(names) {
		return nil, fmt.Errorf("wrong number of arguments; write ctx.%s", d.family.Signature())
	}
	for _, name := range names[len(args):] {
		// "[cumulative probabilities]" is probabilities=.
		name = strings.Trim(name[strings.LastIndex(name, " ")+1:], "[]")
		i := slices.IndexFunc(kwargs, func(pair starlark.Tuple) bool { return pair[0] == starlark.String(name) })
		if i < 0 {
			return nil, fmt.Errorf("%s is missing; write ctx.%s", name, d.family.Signature())
		}
		args = append(slices.Clip(args), kwargs[i][1])
	}
	return args, nil
}

func (d *drawer) add(values ...starlark.Value) error {
	for _, v := range values {
		x, ok := Float(v)
		if !ok {
			return fmt.Errorf("%s needs finite numbers, but got %s", d.family.Signature(), Describe(v))
		}
		d.numbers = append(d.numbers, x)
	}
	return nil
}

func (d *drawer) addLists(first, second starlark.Value) (options starlark.Indexable, err error) {
	var lists [2]starlark.Indexable
	for i, v := range [...]starlark.Value{first, second} {
		var ok bool
		if lists[i], ok = v.(starlark.Indexable); !ok || v.Type() == "string" {
			return nil, fmt.Errorf("%s needs two lists, but got %s", d.family.Signature(), Describe(v))
		}
	}
	if err := d.family.CheckLengths(lists[0].Len(), lists[1].Len()); err != nil {
		return nil, err
	}
	if d.family.Name == "discrete" {
		options = lists[0]
	}
	for which, list := range lists {
		for i := range list.Len() {
			if which == 0 && options != nil {
				d.numbers = append(d.numbers, float64(i))
			} else if err := d.add(list.Index(i)); err != nil {
				return nil, err
			}
		}
	}
	return options, nil
}

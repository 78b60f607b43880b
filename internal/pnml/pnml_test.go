package pnml

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var rules = Rules{Reserved: func(name string) bool { return name == "end" }, MaxTokens: 1000, MaxWeight: 100}

func document(body string) string { return `<pnml><net id="n">` + body + `</net></pnml>` }

// withArc is a net of a place, a transition and what follows.
func withArc(arc string) string { return document(`<place id="p"/><transition id="t"/>` + arc) }

func sample(t testing.TB) string {
	text, err := os.ReadFile("testdata/buffer.pnml")
	require.NoError(t, err)
	return string(text)
}

func TestStandardNetWithPages(t *testing.T) {
	net, err := Read(sample(t), rules)
	require.NoError(t, err)
	assert.Equal(t, &Net{
		Places:      []Place{{"free_slots", 12}, {"entrées", 0}},
		Transitions: []string{"arrive", "serve_2"},
		Arcs: []Arc{
			{"free_slots", "arrive", 1, false}, {"arrive", "entrées", 1, false},
			{"entrées", "serve_2", 2, false}, {"serve_2", "free_slots", 2, false}, {"entrées", "arrive", 10, true},
		},
	}, net)
}

func TestToolsDialects(t *testing.T) {
	inhibitor := []Arc{{"p", "t", 1, true}}
	for arc, want := range map[string][]Arc{
		` type="inhibitor">`:                                         inhibitor,
		`><type value="inhibitorArc"/>`:                              inhibitor,
		`><arctype><text>inhibitor</text></arctype>`:                 inhibitor,
		`><toolspecific><arcType>Inhibitor</arcType></toolspecific>`: inhibitor,
		`><type value="test"/>`:                                      {{"t", "p", 1, false}, {"p", "t", 1, false}},
		`><inscription><value>Default,3</value></inscription>`:       {{"p", "t", 3, false}},
		"><inscription><text>\n 4\n</text></inscription>":            {{"p", "t", 4, false}},
	} {
		net, err := Read(withArc(`<arc source="p" target="t"`+arc+`</arc>`), rules)
		require.NoError(t, err, arc)
		assert.Equal(t, want, net.Arcs, arc)
	}
	net, err := Read(`<?xml version="1.0" encoding="ISO-8859-1"?>`+document(
		`<transition id="t"><rate><value>2</value></rate></transition><finalmarkings><place idref="x"/></finalmarkings>`), rules)
	require.NoError(t, err)
	assert.Equal(t, &Net{Transitions: []string{"t"}, HasTimes: true}, net)
}

func TestNamesBecomeUniqueIdentifiers(t *testing.T) {
	body := ""
	for _, node := range [][2]string{{"a", "tau"}, {"b", "tau"}, {"c", "a"}, {"d", "end"}, {"7", ""}, {"-", "?"}, {"+", ""}} {
		body += `<transition id="` + node[0] + `"><name><text>` + node[1] + `</text></name></transition>`
	}
	net, err := Read(document(body), rules)
	require.NoError(t, err)
	assert.Equal(t, []string{"a_2", "b", "a", "_end", "_7", "transition", "transition_2"}, net.Transitions)
}

// refusals has the text at which each error must point, and a part of its message.
var refusals = []struct{ text, at, message string }{
	{"", "", "no <pnml>"},
	{`<?xml version="1.0" encoding="GBK"?><pnml>é</pnml>`, "<?xml", "save the file as UTF-8"},
	{"<pnml/>", "<pnml", "no <net>"},
	{"<pnml><net/><net id='2'/></pnml>", "<net id", "second net"},
	{"<pnml><net type='grammar/symmetricnet'/></pnml>", "<net", "high-level"},
	{"<pnml><net>", "", "not well-formed"},
	{document(""), "<net", "no place and no transition"},
	{document(strings.Repeat("<page>", maxDepth)), "<page>", "nested more than"},
	{document(`<place id="p"/><transition id="p"/>`), "<transition", "empty or taken"},
	{document(`<place id="p"><capacity><value>3</value></capacity></place>`), "<place", "capacity"},
	{document(`<place id="p"><hlinitialMarking/></place>`), "<place", "high-level"},
	{document(`<place id="p"><initialMarking><text>1,000</text></initialMarking></place>`), "<initial", `is "1,000"`},
	{document(`<place id="p"><initialMarking><text>1001</text></initialMarking></place>`), "<initial", "from 0 to 1000"},
	{document(`<place id="p"><initialMarking><token><value>1</value></token></initialMarking></place>`), "<initial", "whole number"},
	{withArc(`<arc source="p" target="x"/>`), "<arc", `the id "x"`},
	{withArc(`<arc source="p" target="p"/>`), "<arc", "two places"},
	{withArc(`<inputArc source="p" target="t"/>`), "<inputArc", "standard PNML"},
	{withArc(`<arc source="p" target="t" type="reset"/>`), "<arc", `"reset"`},
	{withArc(`<arc source="t" target="p" type="inhibitor"/>`), "<arc", "from a place"},
	{withArc(`<arc source="p" target="t"><inscription><text>0</text></inscription></arc>`), "<inscription", "from 1 to 100"},
	{withArc(`<referencePlace id="r" ref="r"/><arc source="r" target="t"/>`), "<reference", "circle"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		_, err := Read(c.text, rules)
		var fault *Error
		require.ErrorAs(t, err, &fault, c.text)
		assert.Contains(t, fault.Message, c.message)
		assert.True(t, strings.HasPrefix(c.text[fault.Offset:], c.at), "%s points at %q", c.message, c.text[fault.Offset:])
	}
}

// Whatever is read must be a net that the host can build without checks of its own.
func FuzzRead(f *testing.F) {
	f.Add(sample(f))
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		net, err := Read(text, rules)
		if err != nil {
			var fault *Error
			require.ErrorAs(t, err, &fault)
			require.LessOrEqual(t, fault.Offset, len(text))
			return
		}
		const place, transition = 1, 2
		kinds := map[string]int{}
		declare := func(name string, kind int) {
			require.Regexp(t, `^[\pL_][\pL\pM\p{Nd}_]*$`, name)
			require.Zero(t, kinds[name], name)
			kinds[name] = kind
		}
		for _, p := range net.Places {
			declare(p.Name, place)
			require.True(t, p.Tokens >= 0 && p.Tokens <= rules.MaxTokens)
		}
		for _, name := range net.Transitions {
			declare(name, transition)
		}
		for _, arc := range net.Arcs {
			require.Equal(t, place+transition, kinds[arc.From]+kinds[arc.To])
			require.True(t, arc.Weight >= 1 && arc.Weight <= rules.MaxWeight && (!arc.Inhibits || kinds[arc.From] == place))
		}
	})
}

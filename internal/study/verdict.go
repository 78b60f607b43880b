// This file words the outcome of a comparison.

package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// maxNamed is how many metrics a sentence names.
const maxNamed = 3

// A ruling is the judged metrics of a comparison, after the test.
type ruling struct {
	family     []*difference // each only once: the clear ones by size, and then the others in the model's order
	onlyA      []string      // the metrics that would be judged, if B had a value for them
	onlyB      []string
	distrust   string // why the runs themselves don't vouch for a metric of the family
	overloaded [2]bool
	paired     bool
}

// rank puts the clear differences first, the largest leading.
func rank(family []*difference) {
	weight := func(d *difference) float64 {
		if d.clear() {
			return d.size()
		}
		return -1
	}
	slices.SortStableFunc(family, func(a, b *difference) int { return cmp.Compare(weight(b), weight(a)) })
}

func (r ruling) those(test func(*difference) bool) []*difference {
	return slices.DeleteFunc(slices.Clone(r.family), func(d *difference) bool { return !test(d) })
}

func isBetter(d *difference) bool  { return d.clear() && d.gain() > 0 }
func isWorse(d *difference) bool   { return d.clear() && d.gain() < 0 }
func isUnclear(d *difference) bool { return d.Verdict == result.Unclear }

func (r ruling) standing() result.Standing {
	better, worse := slices.ContainsFunc(r.family, isBetter), slices.ContainsFunc(r.family, isWorse)
	switch {
	case better && worse:
		return result.Mixed
	case better && r.overloaded[1] && !r.overloaded[0], worse && r.overloaded[0] && !r.overloaded[1]:
		return result.Mixed
	case better:
		return result.Better
	case worse:
		return result.Worse
	case slices.ContainsFunc(r.family, (*difference).clear):
		return result.Different
	case len(r.family) == 0 || slices.ContainsFunc(r.family, isUnclear):
		return result.Inconclusive
	}
	return result.Equal
}

func (r ruling) sentence(labelOfA, labelOfB string) string {
	if len(r.family) == 0 {
		return "The two have no telling metric in common; name one with --metric."
	}
	opening := map[result.Standing]string{
		result.Better:       "%[2]s is better than %[1]s",
		result.Worse:        "%[2]s is worse than %[1]s",
		result.Mixed:        "The result is mixed, with %[2]s better than %[1]s in part and worse in part",
		result.Different:    "%[2]s differs from %[1]s",
		result.Inconclusive: "No clear difference between %s and %s",
		result.Equal:        "No difference between %s and %s",
	}[r.standing()]
	text := fmt.Sprintf(opening, "A ("+labelOfA+")", "B ("+labelOfB+")") + ": " + r.evidence() + "."
	if r.standing() == result.Inconclusive {
		text += " " + r.remedy() + " may show one."
	}
	if r.distrust != "" {
		text += " That may mislead, since " + r.distrust + "."
	}
	return text + r.reservation() + r.omission() + r.overload()
}

func (r ruling) remedy() string {
	if r.paired {
		return "More --replications"
	}
	return "More --replications, here and for the stored result,"
}

// evidence words the largest changes, or if none is clear the first metrics.
func (r ruling) evidence() string {
	all := r.those((*difference).clear)
	if len(all) == 0 {
		all = r.those(isUnclear)
	}
	if len(all) == 0 && len(r.family) == 1 {
		return r.family[0].name + " is the same"
	} else if len(all) == 0 {
		return "every metric that is judged is the same"
	}
	shown := slices.Clone(all[:min(len(all), maxNamed)])
	// A mixed result shows both of its sides.
	for _, side := range []func(*difference) bool{isBetter, isWorse} {
		if i := slices.IndexFunc(all, side); i >= len(shown) {
			shown = append(shown, all[i])
		}
	}
	text := strings.Join(readable.Each(shown, finding), "; ")
	if more := len(all) - len(shown); more > 0 && all[0].clear() {
		text += fmt.Sprintf("; and so on for %d more", more)
	} else if more > 0 {
		text += fmt.Sprintf("; and none of %d more is clear", more)
	}
	return text
}

// reservation names an unclear metric that may have gone against the verdict by more than the largest change.
func (r ruling) reservation() string {
	way := map[result.Standing]float64{result.Better: 1, result.Worse: -1}[r.standing()]
	if way == 0 {
		return ""
	}
	var doubted *difference
	most := r.family[0].size()
	for _, d := range r.those(isUnclear) {
		against := -way * float64(d.benefit)
		reach := against * d.Change.Value
		if span := d.Change.Interval; span != nil && reach > 0 {
			reach = max(against*span.Low, against*span.High)
		}
		if share := reach / max(math.Abs(d.A.Value), math.Abs(d.B.Value)); share > most {
			doubted, most = d, share
		}
	}
	if doubted == nil {
		return ""
	}
	return " That may not be all: " + finding(doubted) + "."
}

func (r ruling) omission() (text string) {
	if len(r.onlyA) > 0 {
		text += " That leaves out " + listed(r.onlyA) + ", for which B has no value."
	}
	if len(r.onlyB) > 0 {
		text += " That leaves out " + listed(r.onlyB) + ", for which A has no value."
	}
	return text
}

func (r ruling) overload() string {
	subject := map[[2]bool]string{{true, false}: "A is", {false, true}: "B is", {true, true}: "Both are"}[r.overloaded]
	if subject == "" {
		return ""
	}
	return " " + subject + " overloaded, so these figures hold only for runs of this length."
}

// amount words a change as a share of A, unless A is 0.
func (d *difference) amount(change float64) string {
	switch {
	case d.A.Value != 0:
		return readable.Percent(math.Abs(change / d.A.Value))
	case d.Change.Unit == result.Seconds:
		return readable.Duration(math.Abs(change))
	}
	return readable.Number(math.Abs(change))
}

func finding(d *difference) string {
	span, way := d.Change.Interval, result.Higher
	if d.Change.Value < 0 {
		way = result.Lower
	}
	text := fmt.Sprintf("%s is %s %s", d.name, d.amount(d.Change.Value), way)
	if d.A.Value == 0 {
		text = fmt.Sprintf("%s goes from 0 to %s%s", d.name, map[result.Verdict]string{result.Lower: "-"}[way], d.amount(d.Change.Value))
	}
	switch {
	case span == nil:
		return text + ", but has no interval"
	case !d.clear() && (span.Low > 0 || span.High < 0 || d.A.Value == 0):
		return text + ", which may be chance"
	case !d.clear():
		return fmt.Sprintf("%s is between %s lower and %s higher", d.name, d.amount(span.Low), d.amount(span.High))
	}
	near, far := d.amount(min(math.Abs(span.Low), math.Abs(span.High))), d.amount(max(math.Abs(span.Low), math.Abs(span.High)))
	if near != far {
		text += fmt.Sprintf(" (%s to %s)", near, far)
	}
	return text
}

// listed joins the first few names.
func listed(names []string) string {
	if len(names) > maxNamed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxNamed], ", "), len(names)-maxNamed)
	}
	return readable.List(names)
}

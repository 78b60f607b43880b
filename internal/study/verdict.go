// This file words the outcome of a comparison.

package study

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"pacss/internal/readable"
	"pacss/internal/result"
)

// maxDecisive is how many metrics a verdict rests on.
const maxDecisive = 3

// decisive returns the metrics on which the verdict rests: those that the user named, else the times among the
// headline, and the losses, without which a variant that turns work away would look good.
func decisive(c *result.Comparison, run *result.Run, named bool) []string {
	names := slices.Clone(c.Headline)
	if times := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return benefit(name, c.Differences[name]) >= 0 }); !named && len(times) > 0 {
		names = times
	}
	names = names[:min(len(names), maxDecisive)]
	for _, owner := range run.Owners {
		name := owner.Prefix() + ".dropped"
		if v := c.Differences[name].Verdict; !named && owner.Class == "" && (v == result.Lower || v == result.Higher) && !slices.Contains(names, name) {
			return append(names, name)
		}
	}
	return names
}

// benefit is 1 if more of a metric is better, -1 if less is, and 0 if that depends on the question.
func benefit(name string, d result.Difference) int {
	switch field := name[strings.LastIndexByte(name, '.')+1:]; {
	case field == "throughput" || field == "completed":
		return 1
	case field == "dropped" || field == "refused" || field == "reneged" || name == "run.end":
		return -1
	case d.A.Unit == result.Seconds && !strings.Contains(name, "account.") && !strings.Contains(name, ".interarrival.") && !strings.HasPrefix(name, "run."):
		return -1
	}
	return 0
}

func verdict(c *result.Comparison, names []string) string {
	if len(names) == 0 {
		return "The two have no telling metric in common; name one with --metric."
	}
	var findings []string
	better, worse, differs, same := false, false, false, true
	for _, name := range names {
		d := c.Differences[name]
		findings = append(findings, finding(name, d))
		if same = same && d.Verdict == result.Same; d.Verdict == result.Lower || d.Verdict == result.Higher {
			gain := float64(benefit(name, d)) * d.Change.Value
			better, worse, differs = better || gain > 0, worse || gain < 0, true
		}
	}
	a, b := "A ("+c.A.Label+")", "B ("+c.B.Label+")"
	opening, advice := fmt.Sprintf("No clear difference between %s and %s", a, b), " More --replications may show one."
	switch {
	case better && worse:
		opening = fmt.Sprintf("%s is better than %s in part, and worse in part", b, a)
	case better:
		opening = fmt.Sprintf("%s is better than %s", b, a)
	case worse:
		opening = fmt.Sprintf("%s is worse than %s", b, a)
	case differs:
		opening = fmt.Sprintf("%s differs from %s", b, a)
	case same:
		opening = fmt.Sprintf("No difference between %s and %s", a, b)
	}
	if differs || same {
		advice = ""
	}
	return opening + ": " + strings.Join(findings, "; ") + "." + advice
}

func finding(name string, d result.Difference) string {
	amount := func(change float64) string {
		switch {
		case d.A.Value != 0:
			return readable.Percent(math.Abs(change / d.A.Value))
		case d.Change.Unit == result.Seconds:
			return readable.Duration(math.Abs(change))
		}
		return readable.Number(math.Abs(change))
	}
	span := d.Change.Interval
	switch {
	case span == nil:
		return name + " was observed too seldom"
	case d.Verdict == result.Same:
		return name + " is the same in every pair"
	case d.Verdict == result.Unclear:
		return fmt.Sprintf("%s is between %s lower and %s higher", name, amount(span.Low), amount(span.High))
	}
	near, far := amount(min(math.Abs(span.Low), math.Abs(span.High))), amount(max(math.Abs(span.Low), math.Abs(span.High)))
	text := fmt.Sprintf("%s is %s %s", name, amount(d.Change.Value), d.Verdict)
	if near != far {
		text += fmt.Sprintf(" (%s to %s)", near, far)
	}
	return text
}

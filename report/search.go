// This file puts the page of a search together.

package report

import (
	"slices"
	"strconv"

	"pacss/internal/readable"
	"pacss/internal/result"
)

func searchPage(s *result.Search, level detail) *page {
	p := studyPage(s.Study)
	goal := "largest"
	if s.Goal == "min" {
		goal = "least"
	}
	p.Facts = studyFacts("A search of "+s.Range+" for the "+goal+" value of "+s.Param+" that meets the requirements", s.Study)
	judgements := readable.Each(s.Trials, judgementOf)
	p.Findings = slices.Concat(p.Findings, []finding{answerFinding(s)}, statementFindings(judgements, "value"), warningFindings(s.Warnings))

	rows := make([]studyRow, len(s.Trials))
	levels, values := make([]string, len(s.Trials)), make([]float64, len(s.Trials))
	for i, trial := range s.Trials {
		verdict := outcomeCell(trial.Outcome(), judgements[i])
		if trial.Note != "" {
			verdict.Text += ": " + trial.Note
		}
		rows[i] = studyRow{[]string{trial.Level, strconv.Itoa(trial.Runs)}, trial.Metrics, judgements[i], verdict}
		levels[i], values[i] = trial.Level, trial.Value
	}
	trials := section{Title: "Values tried", Tables: studyTables([]string{s.Param, "runs"}, rows, s.Headline, level)}
	names := columnNames(rows, s.Headline)
	for _, name := range names[:min(len(names), maxFigures)] {
		if !level.full || len(s.Trials) < 2 {
			break
		}
		metrics := readable.Each(rows, func(r studyRow) result.Metric { return r.metric(name) })
		f := figure{Title: name, X: numberAxis(s.Param, levels, values)}
		f.addEstimates(name, "", 0, values, metrics)
		if s.Best != nil {
			f.Marks = []mark{{X: *s.Best, Label: s.Param + " = " + s.BestLevel}}
		}
		trials.Figures = append(trials.Figures, f)
	}
	p.add(trials)
	return p
}

func judgementOf(trial result.Trial) judgement { return trial.Requirements }

func answerFinding(s *result.Search) finding {
	f := finding{good, "Answer:", s.Verdict}
	switch {
	case s.Close || s.Partial != "":
		f.Tone = undecided
	case s.Best == nil:
		f.Tone = bad
	}
	return f
}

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
	verdict := finding{good, "Answer:", s.Verdict}
	if s.Best == nil {
		verdict.Tone = bad
	} else if s.Close {
		verdict.Tone = caution
	}
	p.Findings = slices.Concat(p.Findings, []finding{verdict}, warningFindings(s.Warnings))

	rows := make([]studyRow, len(s.Trials))
	levels, values := make([]string, len(s.Trials)), make([]float64, len(s.Trials))
	for i, trial := range s.Trials {
		rows[i] = studyRow{[]string{trial.Level, strconv.Itoa(trial.Runs)}, trial.Metrics, verdictCell(trial.Met, trial.Close)}
		if trial.Note != "" {
			rows[i].verdict.Text += ": " + trial.Note
		}
		levels[i], values[i] = trial.Level, trial.Value
	}
	trials := section{Title: "Values tried", Tables: studyTables([]string{s.Param, "runs"}, rows, s.Headline, level)}
	for _, name := range s.Headline[:min(len(s.Headline), maxFigures)] {
		if !level.full || len(s.Trials) < 2 {
			break
		}
		metrics := readable.Each(s.Trials, func(trial result.Trial) result.Metric { return metricIn(trial.Metrics, name) })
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

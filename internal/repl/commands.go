// This file holds the table of commands, from which help, completion and docs/prompt.md come.

package repl

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pacss/internal/manual"
	"pacss/internal/readable"
)

// call is what follows a command's word.
type call struct {
	text   string
	forced bool // by a "!" after the word
}

type command struct {
	name, alias string
	args, help  string
	run         func(*prompt, call) error
	offer       func(p *prompt, before string) []string // completions for its arguments
}

func commands() []command {
	type p = *prompt
	return []command{
		{"load", "", "FILE", "Read a model in place of this one. load! discards unsaved changes.", p.load, p.offerFiles},
		{"save", "", "[FILE]", "Write the model, with its comments and layout. save! overwrites a file that has other contents.", p.save, p.offerFiles},
		{"list", "l", "[NAME | LINE]", "Print the model, or one statement, with line numbers.", p.list, p.offerDeclared},
		{"add", "", "[WORD] [in | before | after PLACE]", "Add a declaration, or a block at a name or line, by answering questions.", p.add, p.offerAdditions},
		{"edit", "", "NAME | LINE", "Change a statement by answering questions.", p.edit, p.offerDeclared},
		{"remove", "", "NAME | LINE", "Take a statement out of the model.", p.remove, p.offerDeclared},
		{"run", "r", "[TIME]", "Run for that much simulated time, or to the end.", p.run, nil},
		{"continue", "c", "", "Go on with the run that a breakpoint or Ctrl-C stopped.", p.resume, nil},
		{"step", "s", "[N]", "Run up to the next block, or the Nth, and print what happens.", p.step, nil},
		{"back", "", "[N | TIME]", "Go back so many steps, or by a time with a unit.", p.back, nil},
		{"reset", "", "", "Start the run over. The model and the breakpoints stay.", p.reset, nil},
		{"break", "b", "[WHERE]", "Stop at a LINE, a LABEL, a NAME, at TIME or if CONDITION. Alone, list the breakpoints.", p.setBreak, p.offerPlaces},
		{"watch", "", "EXPRESSION", "Stop whenever its value changes.", p.watch, p.offerValues},
		{"delete", "", "N... | all", "Remove breakpoints and watches.", p.deleteBreaks, nil},
		{"trace", "", "[WHO]", "Print the steps of a transaction, a source or an activator as the run goes; alone, of all.", p.trace, p.offerDeclared},
		{"untrace", "", "[WHO]", "Stop printing them; alone, all of them.", p.untrace, p.offerDeclared},
		{"print", "p", "EXPRESSION, ...", "Print state, such as cpu.queue, or a metric so far, such as cpu.wait.p95.", p.print, p.offerValues},
		{"show", "", "[WHAT]", "Show " + strings.Join(viewNames(), ", ") + ", a transaction by its number, or anything by its name.", p.show, p.offerViews},
		{"why", "", "N", "Say what a transaction waits for, and who holds that.", p.why, nil},
		{"report", "", "[FORMAT | FILE]", "Report the results so far, or write them to a .html, .json, .csv, .md or .txt file.", p.report, p.offerFormats},
		{"set", "", "NAME = VALUE, ...", "Change variables, a facility's servers, or params.", p.set, p.offerValues},
		{"inject", "", "SOURCE", "Start a transaction of a source now, or put a token in a graph.", p.inject, p.offerDeclared},
		{"do", "", "BLOCKS", "Start a transaction that runs the blocks, such as: do signal ready", p.do, p.offerInBody},
		{"help", "?", "[TOPIC]", "Explain a command, block or function. help blocks lists the blocks.", p.help, p.offerTopics},
		{"quit", "exit", "", "Leave, as Ctrl-D does. quit! discards unsaved changes.", p.quit, nil},
	}
}

func findCommand(word string) (command, bool) {
	all := commands()
	i := slices.IndexFunc(all, func(c command) bool { return c.name == word || c.alias == word && word != "" })
	if i < 0 {
		return command{}, false
	}
	return all[i], true
}

func commandNames() []string {
	return readable.Each(commands(), func(c command) string { return c.name })
}

func (c command) usage() string { return strings.TrimSpace(c.name + " " + c.args) }

func (c command) explained() string {
	if c.alias == "" {
		return c.help
	}
	return c.help + " Also: " + c.alias
}

// misuse is the error for a command with missing or senseless arguments.
func misuse(name string) error {
	c, _ := findCommand(name)
	return fmt.Errorf("write %s. %s", c.usage(), c.help)
}

func (p *prompt) help(c call) error {
	var rows [][]string
	for _, command := range commands() {
		if c.text == "" || strings.EqualFold(c.text, command.name) {
			rows = append(rows, []string{command.usage(), command.explained()})
		}
	}
	text := manual.Columns(rows)
	if c.text == "" {
		text += "\nType a declaration, such as \"facility cpu\", to add it to the model or replace the one of that name."
	} else if block := manual.Help(c.text); text != "" && block != "" {
		text += "\nIn a model:\n" + block
	} else {
		text += block
	}
	if text == "" {
		return manual.Unknown(c.text, commandNames())
	}
	p.printf("%s", strings.TrimRight(text, "\n"))
	return nil
}

// count reads a positive whole number, which is byDefault if it was left out.
func count(text string, byDefault int) (int, bool) {
	if text == "" {
		return byDefault, byDefault > 0
	}
	n, err := strconv.Atoi(strings.ReplaceAll(strings.TrimPrefix(text, "#"), "_", ""))
	return n, err == nil && n > 0
}

// unquote lets a path be typed with or without quotes.
func unquote(text string) string { return strings.Trim(text, `"'“”`) }

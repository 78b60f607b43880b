// This file fits a job generation to a log of users' commands.

package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Generation fits terminal users: their chain of commands, pauses, think times and, if the log has them, durations.
func Generation(log Log) (*Model, error) {
	w, s := newWriter("users", "terminals"), newSequences(log.Gap)
	if err := s.readTable(w, log); err != nil {
		return nil, err
	}
	span := s.last - s.first
	if span == 0 {
		return nil, errOneInstant(log)
	}
	// Whoever has been silent for longer than anybody ever thought has left.
	s.finish(s.longest)
	users, conversations := len(s.actors), floats.Sum(s.chain.firstOrder()[boundary])
	active := s.between.sum + s.busy

	order := s.nameSteps(w)
	w.commentf("Fitted to %s by %s in %s. They form %s; a silence of more than %s ends one.", plural(s.events, "command"),
		plural(users, "user"), formatTime(span, 3), plural(int(conversations), "conversation"), formatTime(log.Gap, 4))
	s.warnOfOverlaps(w, "command")
	w.title("Users", log.Path)
	w.blank()

	// Without a user who came back, the pause is what gives the log's load.
	meanPause := max(0, float64(users)*span-active) / conversations
	pause, pauseEvidence := "exponential("+formatTime(meanPause, 4)+")", "no user came back, so it is the users' time outside conversations"
	if s.pauses.seen > 0 {
		f := s.pauses.fitTimes()
		meanPause, pause, pauseEvidence = f.mean, f.expression(), f.evidence()
	}
	logRate, userRate := float64(s.events)/span, float64(s.events)/(active+conversations*meanPause)
	if float64(users)*userRate > 2*logRate {
		users = max(1, int(math.Round(logRate/userRate)))
		w.commentf("The log's users come and go, while the model's stay; so it has only as many as are about at one time.")
	}
	w.commentf("The log has a command every %s, and these users issue one every %s.", formatTime(1/logRate, 3), formatTime(1/userRate/float64(users), 3))
	w.linef("param users = %d", users)
	w.blank()

	think, thinkEvidence := s.common()
	w.commentf("pause: %s", pauseEvidence)
	w.commentf("think: %s", thinkEvidence)
	w.open("generation terminals, terminals=users, pause=%s, think=%s", pause, think)
	if log.Duration == "" {
		w.commentf("Put the work of each command in its body, such as \"use cpu, 5ms\". The log gave no durations, so the think times include the responses.")
	} else {
		w.commentf("Each command takes as long as it did in the log (column %q, in units of %s), whatever the load. "+
			"To see queues form, replace the delays with uses of facilities.", log.Duration, formatTime(log.durationUnit(), 4))
	}
	s.writeSteps(w, "command", order)
	w.blank()
	s.writeChain(w, "command", order, false)
	s.writeBefores(w, "Think times, by the command that follows.", order)
	w.close()
	w.experiment(float64(users) * userRate)
	return w.model()
}

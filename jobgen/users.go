// This file holds the users of a generation in a run: they think, issue a command, and wait for its end.

package jobgen

import (
	"pacss/internal/engine"
	"pacss/internal/model"
	"pacss/internal/stats"
	"pacss/kernel"
)

// terminals is the state of a generation's entity.
type terminals struct {
	entity        *engine.Entity
	script        *conversation
	count         int
	users         []*user
	commands      map[string]*command
	conversations stats.Series
	active        stats.Level
	issued        int
}

func terminalsOf(e *engine.Entity) *terminals { return e.State.(*terminals) }

// conversation is a generation as compiled. A user takes up an edited one with the next command.
type conversation struct {
	*Generation
	steps []*command
	reply *engine.Duration
	chain string // tells whether an edit has changed it
}

type command struct {
	class              *engine.Class
	begin              *engine.Op
	prepare            func(*engine.Txn)
	response, duration stats.Series
	dropped            stats.Count
	origin             engine.Origin
}

// user is the starter of its commands' transactions.
type user struct {
	event    kernel.Event
	at       *terminals
	index    int
	script   *conversation
	cursor   Cursor
	command  *command
	awaited  int64 // the ID of the command under way, or 0
	opens    bool  // the next command opens a conversation
	replying int   // interacts under way
	gone     bool

	conversationSince, responseSince kernel.Time
}

const userBytes = 176

// resize adds users, or removes them: at once if they are not in a command, and otherwise when it ends.
func (g *terminals) resize(count int) {
	r := g.entity.Run
	g.count = count
	for len(g.users) < count {
		u := &user{at: g, index: len(g.users), gone: true}
		u.event.Handler, g.users = u, append(g.users, u)
		r.Charge(userBytes, nil)
	}
	for _, u := range g.users {
		switch {
		case u.index < count && u.gone:
			u.gone, u.cursor = false, Cursor{}
			u.think()
		case u.index >= count && u.awaited == 0:
			u.gone = true
			r.Clock.Cancel(&u.event)
		}
	}
}

func (g *terminals) changeActive(by float64) {
	g.entity.Run.Change(&g.active, by)
	g.entity.Run.Clock.Notify(g.entity.Changed)
}

func (u *user) think() {
	r, latest := u.at.entity.Run, u.at.script
	if u.script != latest && u.script != nil && u.script.chain != latest.chain {
		u.cursor = Cursor{} // an edit has changed the chain, so a new conversation begins
	}
	u.script = latest
	seconds, step, first := u.script.Next(&u.cursor)
	u.command, u.opens = u.script.steps[step], first
	r.Clock.Schedule(&u.event, r.World.After(r.Ticks(seconds, u.at.entity.Span)))
}

func (u *user) Purpose() string { return "a command from " + u.at.entity.Name }

// Fire is the input of a command.
func (u *user) Fire() {
	g, r := u.at, u.at.entity.Run
	r.NoteArrival()
	if u.opens {
		u.conversationSince = r.Now()
	}
	g.issued++
	g.changeActive(1)
	t := r.Start(u.command.begin, u.command.class, u)
	r.NoteCommand(t, &u.command.origin)
	u.awaited, u.responseSince, u.replying = t.ID(), r.Now(), 0
	t.Number, r.Current = float64(g.issued), t
	u.command.prepare(t)
	r.Announce(t, nil)
	t.Fire()
}

// Ended is the end of the command.
func (u *user) Ended(t *engine.Txn, how model.StepKind) {
	g, r := u.at, u.at.entity.Run
	if how == model.Completed {
		u.endResponse(t)
		u.command.duration.Add(r.Since(t.Born))
	} else {
		u.command.dropped.N++
	}
	g.changeActive(-1)
	if u.script.Ends(&u.cursor) {
		g.conversations.Add(r.Since(u.conversationSince))
	}
	u.awaited, u.gone = 0, u.index >= g.count
	if !u.gone {
		u.think()
	}
}

// endResponse is called when t, which belongs to the command, has output for the user.
func (u *user) endResponse(t *engine.Txn) {
	if u.replying == 0 {
		u.command.response.Add(u.at.entity.Run.Since(u.responseSince))
		t.NoteOutput(u.responseSince)
	}
}

// listenerOf returns the user whose present command t belongs to, or nil.
func listenerOf(t *engine.Txn) *user {
	root, id := t.Root()
	if u, ok := root.(*user); ok && u.awaited == id {
		return u
	}
	return nil
}

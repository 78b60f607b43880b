// This file holds the stream of server-sent events. Each event is whole in itself, so the hub keeps only the
// latest of each topic: a slow client skips some, and costs the run neither time nor memory.

package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"sync"
	"time"
)

type topic int

// The topics, in the order in which they are sent: a state may refer to its model's ids.
const (
	modelTopic topic = iota
	stateTopic
	chartsTopic
	topics
)

var topicNames = [topics]string{"model", "state", "charts"}

// heartbeat is how long a stream stays silent. Only a write reveals that a client has vanished.
const heartbeat = 15 * time.Second

type hub struct {
	mutex   sync.Mutex
	latest  [topics]*[]byte
	changed chan struct{} // closed, and replaced, by each event
}

func (h *hub) publish(t topic, message any) {
	data, err := json.Marshal(message)
	if err != nil {
		panic(err) // messages hold only texts and finite numbers
	}
	event := fmt.Appendf(nil, "event: %s\ndata: %s\n\n", topicNames[t], data)
	h.mutex.Lock()
	defer h.mutex.Unlock()
	h.latest[t] = &event
	if h.changed != nil {
		close(h.changed)
	}
	h.changed = make(chan struct{})
}

func (h *hub) read() ([topics]*[]byte, <-chan struct{}) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	return h.latest, h.changed
}

func (r *room) serveEvents(w http.ResponseWriter, q *http.Request) {
	if _, err := r.call(func() (any, error) { return nil, r.join() }); err != nil {
		refuse(w, err)
		return
	}
	defer func() { _, _ = r.call(func() (any, error) { r.leave(); return nil, nil }) }()

	w.Header().Set("Content-Type", "text/event-stream")
	controller := http.NewResponseController(w)
	send := func(event []byte) bool {
		_ = controller.SetWriteDeadline(time.Now().Add(clientPatience))
		_, err := w.Write(event)
		return err == nil && controller.Flush() == nil
	}
	var sent [topics]*[]byte
	for {
		latest, changed := r.hub.read()
		for t, event := range latest {
			if event != sent[t] && !send(*event) {
				return
			}
		}
		sent = latest
		select {
		case <-changed:
		case <-time.After(heartbeat):
			if !send([]byte(":\n\n")) {
				return
			}
		case <-q.Context().Done():
			return
		}
	}
}

func (r *room) join() error {
	if r.clients >= maxClients {
		return refusal{http.StatusServiceUnavailable, "full", fmt.Sprintf("%d clients are watching already, which is the limit", maxClients)}
	}
	r.clients++
	r.publishFrame()
	r.hub.publish(chartsTopic, r.history.charts())
	return nil
}

func (r *room) leave() {
	r.clients--
	r.changed = true
}

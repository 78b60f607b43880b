// This file holds what the tests share: a server on a model of their own, and a client like a user's script.

package web

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience bounds every wait. It is long because only a failing test uses it up.
const patience = 60 * time.Second

// steady has an arrival each second from 1s on, and each is served for a quarter of a second.
const steady = `# A steady load
param work = 250ms
facility cpu   # the only one

source job1, every=1s {
    # the work
    use cpu, work   # all of it
    delay 100ms
}
`

type object = map[string]any

type served struct {
	t    testing.TB
	url  string
	path string
	stop func() (rescued string)
}

func serve(t testing.TB, text string) *served {
	path := filepath.Join(t.TempDir(), "m.pacss")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return serveFile(t, path)
}

func serveFile(t testing.TB, path string) *served {
	server, err := Listen(path, ":0")
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	var rescued string
	ended := make(chan error)
	go func() {
		var err error
		rescued, err = server.Serve(ctx)
		ended <- err
	}()
	stop := sync.OnceValue(func() string {
		cancel()
		require.NoError(t, <-ended)
		return rescued
	})
	t.Cleanup(func() { stop() })
	return &served{t, server.URL(), path, stop}
}

func (s *served) request(method, route, body string) *http.Request {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+route, strings.NewReader(body))
	require.NoError(s.t, err)
	request.Header.Set("Content-Type", "application/json")
	return request
}

// send returns the status and the body of the answer.
func (s *served) send(request *http.Request) (int, string) {
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.t, err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	require.NoError(s.t, err)
	return response.StatusCode, string(body)
}

func (s *served) post(route string, body object) (int, string) {
	data, err := json.Marshal(body)
	require.NoError(s.t, err)
	return s.send(s.request(http.MethodPost, "api/"+route, string(data)))
}

func decode[T any](t testing.TB, data string) (message T) {
	require.NoError(t, json.Unmarshal([]byte(data), &message), data)
	return message
}

func get[T any](s *served, route string) T {
	status, body := s.send(s.request(http.MethodGet, "api/"+route, ""))
	require.Equal(s.t, http.StatusOK, status, body)
	return decode[T](s.t, body)
}

func (s *served) model() modelMessage { return get[modelMessage](s, "model") }
func (s *served) state() stateMessage { return get[stateMessage](s, "state") }

// edit makes a change on the latest version, and returns the id of what it added or moved.
func (s *served) edit(change object) string {
	s.t.Helper()
	change["version"] = s.model().Version
	status, body := s.post("edit", change)
	require.Equal(s.t, http.StatusOK, status, body)
	return decode[edited](s.t, body).ID
}

func (s *served) run(command object) stateMessage {
	s.t.Helper()
	status, body := s.post("run", command)
	require.Equal(s.t, http.StatusOK, status, body)
	return decode[stateMessage](s.t, body)
}

func (s *served) await(holds func(stateMessage) bool) stateMessage {
	s.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(2 * time.Millisecond) {
		state := s.state()
		if holds(state) {
			return state
		}
		require.True(s.t, time.Now().Before(deadline), "still waiting in the state %+v", state)
	}
}

// runTo plays flat out up to a time.
func (s *served) runTo(time string) stateMessage {
	s.run(object{"op": "pause"}) // or the run could reach the breakpoint before it is told to play
	s.run(object{"op": "break", "text": "at " + time})
	s.run(object{"op": "speed", "speed": 0})
	s.run(object{"op": "play"})
	return s.await(func(state stateMessage) bool { return !state.Running })
}

func (s *served) metrics(id string) map[string]float64 {
	values := map[string]float64{}
	for _, m := range get[statisticsMessage](s, "statistics?id="+id).Metrics {
		if m.Value != nil {
			values[m.Name] = *m.Value
		}
	}
	return values
}

// watch opens the stream, and returns a function that reads on to the next event of a topic.
func (s *served) watch() (next func(topic string) string) {
	response, err := (&http.Client{Timeout: 10 * patience}).Do(s.request(http.MethodGet, "api/events", ""))
	require.NoError(s.t, err)
	require.Equal(s.t, http.StatusOK, response.StatusCode)
	s.t.Cleanup(func() { _ = response.Body.Close() })
	lines := bufio.NewReader(response.Body)
	return func(topic string) string {
		for previous := ""; ; {
			line, err := lines.ReadString('\n')
			if err != nil {
				return ""
			}
			if previous == "event: "+topic+"\n" {
				return strings.TrimPrefix(line, "data: ")
			}
			previous = line
		}
	}
}

func (s *served) onDisk() string {
	data, err := os.ReadFile(s.path)
	require.NoError(s.t, err)
	return string(data)
}

func example(t testing.TB, name string) string {
	data, err := os.ReadFile(filepath.Join("..", "..", "examples", name+".pacss"))
	require.NoError(t, err)
	return string(data)
}

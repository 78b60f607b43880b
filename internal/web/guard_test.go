// This file tests what the server refuses.

package web

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryRouteWantsTheToken(t *testing.T) {
	s := serve(t, steady)
	address, err := url.Parse(s.url)
	require.NoError(t, err)
	assert.Equal(t, "127.0.0.1", address.Hostname())
	assert.NotContains(t, serve(t, steady).url, address.Path, "each server has its own token")

	token := strings.Trim(address.Path, "/")
	for _, route := range []string{"GET ", "GET main.js", "GET api/events", "GET api/table", "GET api/model", "GET api/state",
		"GET api/statistics", "POST api/edit", "POST api/save", "POST api/run"} {
		method, path, _ := strings.Cut(route, " ")
		for _, prefix := range []string{"/", "/" + token[1:] + "/", "/" + token + "x/"} {
			request := s.request(method, path, `{"op": "play"}`)
			request.URL.Path = prefix + path
			status, body := s.send(request)
			assert.Equal(t, http.StatusForbidden, status, route)
			assert.Equal(t, "token", decode[refusal](t, body).Code)
			assert.NotContains(t, body, token)
		}
	}
	assert.False(t, s.state().Running)
}

func TestHostAndOriginAreChecked(t *testing.T) {
	s := serve(t, steady)
	own := s.request(http.MethodGet, "", "").URL.Host
	for _, c := range []struct{ host, header, value, code string }{
		{own, "Origin", "http://" + own, ""},
		{"localhost:9000", "Origin", "http://localhost:9000", ""},
		{"[::1]:9000", "Sec-Fetch-Site", "same-origin", ""},
		{"other.example", "Origin", "http://other.example", "host"},
		{"localhost.example", "Accept", "*/*", "host"},
		{own, "Origin", "http://other.example", "origin"},
		{own, "Origin", "http://127.0.0.1:1", "origin"},
		{own, "Origin", "null", "origin"},
		{own, "Sec-Fetch-Site", "cross-site", "origin"},
	} {
		request := s.request(http.MethodPost, "api/run", `{"op": "pause"}`)
		request.Host = c.host // only the header: the request goes to the test's own server
		request.Header.Set(c.header, c.value)
		status, body := s.send(request)
		assert.Equal(t, c.code, decode[refusal](t, body).Code, c)
		assert.Equal(t, c.code == "", status == http.StatusOK, c)
	}
}

func TestBadRequestsAreExplained(t *testing.T) {
	s := serve(t, steady)
	for _, c := range []struct {
		route, body string
		status      int
		says        string
	}{
		{"edit", `{"version": 1`, 400, "cannot read"},
		{"edit", `{"verson": 1}`, 400, "verson"},
		{"edit", `{"op": "text", "text": ""}`, 409, "version 1, not 0"},
		{"edit", `{"version": 1, "op": "paint"}`, 422, "choose from"},
		{"edit", `{"version": 1, "op": "undo"}`, 422, "nothing to undo"},
		{"edit", `{"version": 1, "op": "remove", "id": "gpu"}`, 422, "gpu"},
		{"edit", `{"version": 1, "op": "add", "word": "teleport"}`, 422, "teleport"},
		{"edit", `{"version": 1, "op": "set", "id": "cpu", "field": "colour", "text": "1"}`, 422, "colour"},
		{"edit", `{"version": 1, "op": "move", "id": "job1", "place": {"before": "job1/use"}}`, 422, "itself"},
		{"edit", `{"version": 1, "op": "connect", "id": "cpu", "to": "cpu"}`, 422, "can't be connected"},
		{"edit", `{"version": 1, "op": "text", "text": "\u0000"}`, 422, "zero bytes"},
		{"edit", `{"version": 1, "op": "text", "text": "` + strings.Repeat("#", maxText+1) + `"}`, 413, "1 MiB"},
		{"edit", `{"text": "` + strings.Repeat("#", maxRequest) + `"}`, 413, "4 MiB"},
		{"run", `{"op": "speed", "speed": -1}`, 422, "speed must be"},
		{"run", `{"op": "speed"}`, 422, "speed must be"},
		{"run", `{"op": "inject", "text": "nobody"}`, 422, "nobody"},
		{"run", `{"op": "unbreak", "breakpoint": 7}`, 422, "no breakpoint"},
		{"nothing", `{}`, 404, "no route"},
	} {
		status, body := s.send(s.request(http.MethodPost, "api/"+c.route, c.body))
		assert.Equal(t, c.status, status, body)
		assert.Contains(t, decode[refusal](t, body).Message, c.says)
	}
	form := s.request(http.MethodPost, "api/run", `{"op": "play"}`)
	form.Header.Set("Content-Type", "text/plain")
	status, _ := s.send(form)
	assert.Equal(t, http.StatusUnsupportedMediaType, status)
	assert.Equal(t, steady, s.model().Text)
}

func TestNothingOutsideTheFolderIsRead(t *testing.T) {
	outer := t.TempDir()
	inner := filepath.Join(outer, "model")
	require.NoError(t, os.Mkdir(inner, 0o700))
	require.NoError(t, os.Symlink(outer, filepath.Join(inner, "link")))
	s := serveFile(t, filepath.Join(inner, "new.pacss"))
	for _, c := range []struct{ file, contents, statement string }{
		{"part.pacss", "facility hidden", "import %q"},
		{"part.star", "def hidden(x):\n    return x\n", "load %q"},
		{"part.csv", "t,hidden\n1,2\n", `source s, trace=%q, time="t" { delay 1 }`},
		{"part.pnml", `<pnml><net id="n"><page id="g"><place id="hidden"/></page></net></pnml>`, "net n, file=%q { }"},
	} {
		for _, folder := range []string{outer, inner} {
			require.NoError(t, os.WriteFile(filepath.Join(folder, c.file), []byte(c.contents), 0o600))
		}
		for _, path := range []string{"../" + c.file, filepath.Join(outer, c.file), "link/" + c.file, "std/../../" + c.file, c.file} {
			s.edit(object{"op": "text", "text": fmt.Sprintf(c.statement, path)})
			model := s.model()
			if assert.Equal(t, path == c.file, model.Applied, "%s: %v", path, model.Problems) && !model.Applied {
				assert.NotContains(t, fmt.Sprint(model.Problems), "hidden")
			}
		}
	}
	for _, route := range []string{"part.pacss", "..%2fserver.go", "new.pacss"} {
		status, _ := s.send(s.request(http.MethodGet, route, ""))
		assert.Equal(t, http.StatusNotFound, status, route)
	}

	require.NoError(t, os.Symlink(filepath.Join(outer, "planted.pacss"), s.path))
	for route, body := range map[string]object{"save": {}, "edit": {"op": "load"}} {
		body["version"] = s.model().Version
		_, answer := s.post(route, body)
		assert.Contains(t, answer, "not a plain file")
	}
	assert.NoFileExists(t, filepath.Join(outer, "planted.pacss"))
}

func TestStreamsAreLimited(t *testing.T) {
	s := serve(t, steady)
	for range maxClients {
		s.watch()
	}
	status, _ := s.send(s.request(http.MethodGet, "api/events", ""))
	assert.Equal(t, http.StatusServiceUnavailable, status)
}

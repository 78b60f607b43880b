// Package web serves one model to browsers and scripts, which draw it, edit it and run it together.
//
// A room owns the text and the run, on one goroutine. Requests reach it as functions to call, and what it has
// to tell goes out through a hub that never waits for a client. The page, in the folder of that name, does the
// layout. docs/browser.md describes the protocol.
//
// This file holds the server and its routes.
package web

import (
	"cmp"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"mime"
	"net"
	"net/http"
	"path"
	"time"
)

//go:embed page/*.html page/*.css page/*.js page/*.svg
var page embed.FS

// Server serves one model.
type Server struct {
	room     *room
	guard    guard
	listener net.Listener
}

// Listen opens a model's file, which need not exist or be free of errors, and an address. An address without a
// host means loopback.
func Listen(modelPath, address string) (*Server, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, fmt.Errorf("%w %q: write host:port, such as 127.0.0.1:8080, or :8080", ErrAddress, address)
	}
	host = cmp.Or(host, "127.0.0.1")
	room, err := openRoom(modelPath)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		room.session.Close()
		return nil, fmt.Errorf("cannot %w; choose another --addr", err)
	}
	return &Server{room, newGuard(rand.Text(), host), listener}, nil
}

// ErrAddress is wrapped by Listen's error if the address is malformed.
var ErrAddress = errors.New("cannot read the address")

// URL returns the page's address, with the token.
func (s *Server) URL() string {
	_, port, _ := net.SplitHostPort(s.listener.Addr().String())
	return "http://" + net.JoinHostPort(s.guard.host, port) + "/" + s.guard.token + "/"
}

// Exposed reports whether other machines may be able to connect.
func (s *Server) Exposed() bool { return !s.listener.Addr().(*net.TCPAddr).IP.IsLoopback() }

// Serve answers requests until the context is done. If edits are then unsaved, it writes them to a new file
// beside the model, and returns that file's path.
func (s *Server) Serve(ctx context.Context) (rescued string, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	server := &http.Server{
		Handler:           s.guard.protect(s.routes()),
		ReadHeaderTimeout: clientPatience,
		IdleTimeout:       time.Minute,
		MaxHeaderBytes:    maxHeader,
	}
	go func() { stop(server.Serve(s.listener)) }()
	err = s.room.run(ctx)
	if _, broke := errors.AsType[*net.OpError](context.Cause(ctx)); broke {
		err = context.Cause(ctx)
	}
	_ = server.Close() // the streams never end by themselves, so there is nothing to wait for
	rescued, failure := s.room.document.rescue()
	return rescued, errors.Join(err, failure)
}

func (s *Server) routes() http.Handler {
	r, mux := s.room, http.NewServeMux()
	mux.HandleFunc("GET /api/events", r.serveEvents)
	mux.Handle("GET /api/table", query(r, func(*http.Request) (any, error) { return describeTable(), nil }))
	mux.Handle("GET /api/model", query(r, func(*http.Request) (any, error) { return r.describeModel(), nil }))
	mux.Handle("GET /api/state", query(r, func(*http.Request) (any, error) { return r.describeState(nil), nil }))
	mux.Handle("GET /api/statistics", query(r, func(q *http.Request) (any, error) { return r.statistics(q.FormValue("id")) }))
	mux.Handle("POST /api/edit", order(r, r.edit))
	mux.Handle("POST /api/save", order(r, r.save))
	mux.Handle("POST /api/run", order(r, r.command))
	mux.HandleFunc("GET /{$}", servePage)
	mux.HandleFunc("GET /{file}", servePage)
	mux.HandleFunc("/", func(w http.ResponseWriter, q *http.Request) { refuse(w, noRoute(q)) })
	return mux
}

func noRoute(q *http.Request) error {
	return refusal{http.StatusNotFound, "route", fmt.Sprintf("there is no route %s %s", q.Method, q.URL.Path)}
}

// mediaTypes is fixed, because some systems' own tables call a script text/plain, which browsers refuse to run.
var mediaTypes = map[string]string{".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

func servePage(w http.ResponseWriter, q *http.Request) {
	name := cmp.Or(q.PathValue("file"), "index.html")
	data, err := fs.ReadFile(page, "page/"+name)
	if err != nil {
		refuse(w, noRoute(q))
		return
	}
	w.Header().Set("Content-Type", mediaTypes[path.Ext(name)]+"; charset=utf-8")
	_, _ = w.Write(data)
}

// query answers with what ask returns on the room's goroutine.
func query(r *room, ask func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, q *http.Request) {
		answer, err := r.call(func() (any, error) { return ask(q) })
		if err != nil {
			refuse(w, err)
			return
		}
		reply(w, http.StatusOK, answer)
	}
}

// order is query for a request with a body, which is read before the room is troubled.
func order[Body any](r *room, obey func(Body) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, q *http.Request) {
		var body Body
		if err := readBody(w, q, &body); err != nil {
			refuse(w, err)
			return
		}
		query(r, func(*http.Request) (any, error) { return obey(body) })(w, q)
	}
}

func readBody(w http.ResponseWriter, q *http.Request, body any) error {
	if media, _, _ := mime.ParseMediaType(q.Header.Get("Content-Type")); media != "application/json" {
		return refusal{http.StatusUnsupportedMediaType, "request", "send the header Content-Type: application/json"}
	}
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(clientPatience))
	decoder := json.NewDecoder(http.MaxBytesReader(w, q.Body, maxRequest))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(body)
	if _, large := errors.AsType[*http.MaxBytesError](err); large {
		return refusal{http.StatusRequestEntityTooLarge, "size", fmt.Sprintf("the request is larger than the limit of %d MiB", maxRequest>>20)}
	}
	if err != nil {
		return refusal{http.StatusBadRequest, "request", "cannot read the request: " + err.Error()}
	}
	return nil
}

// refusal is an error with its own status, and a code for programs.
type refusal struct {
	status  int
	Code    string `json:"code"`
	Message string `json:"error"`
}

func (r refusal) Error() string { return r.Message }

func refuse(w http.ResponseWriter, err error) {
	answer, ok := errors.AsType[refusal](err)
	if !ok {
		answer = refusal{http.StatusUnprocessableEntity, "invalid", plainMessage(err)}
	}
	reply(w, answer.status, answer)
}

func reply(w http.ResponseWriter, status int, answer any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer) // only a vanished client fails it
}

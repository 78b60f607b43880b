// This file holds the checks that every request must pass: its host, its origin and the token.

package web

import (
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strings"
)

type guard struct {
	token string
	host  string // the name by which browsers are to call the server
}

func newGuard(token, host string) guard {
	if address, err := netip.ParseAddr(host); err == nil && address.IsUnspecified() {
		if host, err = os.Hostname(); err != nil {
			host = "localhost"
		}
	}
	return guard{token, host}
}

// protect passes good requests on, without the token that their paths begin with. A token in the path comes
// along with every relative address of the page, and unlike a cookie is not sent to other servers of the machine.
func (g guard) protect(next http.Handler) http.Handler {
	next = http.StripPrefix("/"+g.token, next)
	return http.HandlerFunc(func(w http.ResponseWriter, q *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		if err := g.check(q); err != nil {
			refuse(w, err)
		} else if q.URL.Path == "/"+g.token {
			http.Redirect(w, q, q.URL.Path+"/", http.StatusFound)
		} else {
			next.ServeHTTP(w, q)
		}
	})
}

func (g guard) check(q *http.Request) error {
	token, _, _ := strings.Cut(strings.TrimPrefix(q.URL.Path, "/"), "/")
	origin, site := q.Header.Get("Origin"), q.Header.Get("Sec-Fetch-Site")
	// Browsers send no Origin with another site's images and scripts. A link from there may be followed.
	embedded := (site == "cross-site" || site == "same-site") && q.Header.Get("Sec-Fetch-Dest") != "document"
	switch {
	case !g.knows(q.Host):
		return refusal{http.StatusForbidden, "host", "this server does not answer to that host name; use the address that pacss serve printed"}
	case origin != "" && !strings.EqualFold(origin, "http://"+q.Host), embedded:
		return refusal{http.StatusForbidden, "origin", "pages of other origins may not use this server"}
	case subtle.ConstantTimeCompare([]byte(token), []byte(g.token)) != 1:
		return refusal{http.StatusForbidden, "token", "the token is missing or wrong; use the whole address that pacss serve printed"}
	}
	return nil
}

// knows refuses foreign names, which their owners could point at this machine. Numeric addresses can't be
// pointed anywhere, and any port will do, for tunnels.
func (g guard) knows(hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	_, err := netip.ParseAddr(host)
	return err == nil || strings.EqualFold(host, "localhost") || strings.EqualFold(host, g.host)
}

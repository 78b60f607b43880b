// This file keeps docs/browser.md true to the protocol.

package web

import (
	"net/http"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func manual(t *testing.T) string {
	data, err := os.ReadFile("../../docs/browser.md")
	require.NoError(t, err)
	return string(data)
}

func TestTheManualsRequestsWork(t *testing.T) {
	s := serve(t, example(t, "timesharing"))
	requests := regexp.MustCompile(`(?m)^curl "\$\{URL\}(\S+)"(?:.* -d '(.*)')?`).FindAllStringSubmatch(manual(t), -1)
	require.Len(t, requests, 3)
	for _, request := range requests {
		method := http.MethodPost
		if request[2] == "" {
			method = http.MethodGet
		}
		status, body := s.send(s.request(method, request[1], request[2]))
		assert.Equal(t, http.StatusOK, status, body)
	}
	assert.Contains(t, s.model().Text, "users = 60")
	assert.True(t, s.state().Running)
}

func TestTheManualNamesEveryMember(t *testing.T) {
	text := manual(t)
	for _, message := range []any{modelMessage{}, statement{}, argument{}, edge{}, problem{}, param{}, entry{}, field{}, stateMessage{},
		breakpoint{}, gauge{}, token{}, chartsMessage{}, curve{}, statisticsMessage{}, metric{}, change{}, command{}, refusal{}} {
		for member := range reflect.TypeOf(message).Fields() {
			if name, _, _ := strings.Cut(member.Tag.Get("json"), ","); name != "" {
				assert.True(t, strings.Contains(text, "`"+name+"`"), "%T: %s", message, name)
			}
		}
	}
}

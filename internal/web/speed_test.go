// This file measures what watching costs a run.

package web

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"pacss/internal/language"
	"pacss/internal/model"
	"pacss/kernel"
)

// BenchmarkWatchedRun runs each model flat out, in turns on the bare executor and in a server that Chromium is
// watching, and reports the events a second of both, and the share that the watched run keeps.
func BenchmarkWatchedRun(b *testing.B) {
	const turn = time.Second
	for _, c := range [][2]string{{"timesharing", example(b, "timesharing")}, {"webtier", example(b, "webtier")},
		{"gateway", example(b, "gateway")}, {"500-blocks", largeModel()}} {
		b.Run(c[0], func(b *testing.B) {
			s := serve(b, c[1])
			browse(b, s.url)
			net, err := language.Compile(model.Input{Path: s.path})
			require.NoError(b, err)
			run, err := net.NewRun(model.RunOptions{Seed: 1})
			require.NoError(b, err)
			defer run.Close()

			s.run(object{"op": "speed", "speed": 0})
			var bareTime, watchedTime time.Duration
			for b.Loop() {
				start := time.Now()
				for time.Since(start) < turn {
					_, err := run.Advance(kernel.Never, 10_000)
					require.NoError(b, err)
				}
				bareTime += time.Since(start)
				start = time.Now()
				s.run(object{"op": "play"})
				time.Sleep(turn)
				require.False(b, s.run(object{"op": "pause"}).Failed)
				watchedTime += time.Since(start)
			}
			bare, watched := float64(run.Events())/bareTime.Seconds(), float64(s.state().Events)/watchedTime.Seconds()
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(bare, "bare-events/s")
			b.ReportMetric(watched, "watched-events/s")
			b.ReportMetric(watched/bare, "kept")
		})
	}
}

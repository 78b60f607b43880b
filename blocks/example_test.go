package blocks_test

import (
	"context"
	"fmt"
	"log"

	"pacss/blocks"
)

// At 0.5 arrivals a second, a server that takes 1 s on average is busy half of the time, and responds in 2 s.
func ExampleLoad() {
	m, err := blocks.Load("testdata/queue.pacss")
	if err != nil {
		log.Fatal(err)
	}
	if err := m.Set("load", 0.5); err != nil {
		log.Fatal(err)
	}
	result, err := m.Run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("busy %.1f, response %.0f s\n", result.Metrics["server.utilization"].Value, result.Metrics["jobs.response.mean"].Value)
	// Output: busy 0.5, response 2 s
}

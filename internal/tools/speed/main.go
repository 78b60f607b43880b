//go:build unix

// Command speed measures the figures of docs/performance.md. Run it from the top of the repository, on a quiet machine:
//
//	go run ./internal/tools/speed [race] [activators] [memory] [scale] [start]
package main

import (
	"fmt"
	"log"
	"os"
	"slices"
)

const home = "internal/tools/speed/"

func main() {
	log.SetFlags(0)
	parts := []struct {
		name    string
		measure func(*bench)
	}{{"race", race}, {"activators", activators}, {"memory", memory}, {"scale", scale}, {"start", start}}
	b := newBench()
	defer b.close()
	for _, part := range parts {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], part.name) {
			fmt.Printf("\n%s\n", part.name)
			part.measure(b)
		}
	}
}

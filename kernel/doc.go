// Package kernel is a discrete-event simulation kernel: an integer clock, an event list, and a fixed order of work
// within one instant.
package kernel

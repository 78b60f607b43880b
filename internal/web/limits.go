// This file holds the limits, which docs/browser.md states.

package web

import "time"

const (
	maxText    = 1 << 20 // bytes of a model
	maxRequest = 4 << 20 // bytes of a request's body: a model's text, with room for JSON's escapes
	maxHeader  = 16 << 10
	maxClients = 64 // streams of events

	maxUndo      = 500      // steps
	maxUndoBytes = 64 << 20 // of all their texts

	maxProblems    = 100
	maxBreakpoints = 100
	maxGauges      = 6    // of a statement; those of a larger array are summed into one
	maxTokens      = 100  // resting transactions in a frame
	maxSteps       = 200  // observed for a frame; after that the run goes unobserved, at its full speed
	maxMetrics     = 5000 // in the statistics of a statement
	maxCurves      = 5    // in a chart
	maxTracked     = 1000 // statistics among which a chart's curves are chosen
	maxSamples     = 150  // points of a curve

	slowestSpeed, fastestSpeed = 1e-12, 1e12 // the model's seconds a second

	clientPatience = 10 * time.Second // for sending a request, or taking an event
)

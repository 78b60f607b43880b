// This file holds a run's results over time.

package result

// Window is the metrics of one stretch of time, pooled over the replications. A metric for which nothing was
// observed in it is left out.
type Window struct {
	Start   float64           `json:"start"`
	End     float64           `json:"end"`
	Metrics map[string]Metric `json:"metrics"`
}

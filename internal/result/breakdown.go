// This file holds what a result says of where the time goes, and of why.

package result

// Breakdown says where the mean response time of a source, generation, class or command is spent. What the parts
// leave of Total was spent at no resource, or is Unfollowed. In a result of an earlier version they may add up to more,
// where work goes on in parallel.
type Breakdown struct {
	Origin string  `json:"origin"` // as in request, or staff[edit]
	Total  float64 `json:"total"`
	Parts  []Part  `json:"parts"`
	Pauses []Pause `json:"pauses,omitempty"` // the time at no resource, as far as it is known by block
	// Unfollowed is the time in responses that are far longer or shorter than any that was followed.
	Unfollowed float64 `json:"unfollowed,omitempty"`

	// Followed is the number of responses whose paths the parts come from. It is 0 if they are the sums of all visits.
	Followed int64 `json:"followed,omitempty"`
	// Margin bounds how far the choice of those responses has moved a part, as a share of Total.
	Margin float64 `json:"margin,omitempty"`

	Slowest *Breakdown `json:"slowest,omitempty"` // of the slowest 1% of the responses
}

// Part is the time that one response spends at a resource, on average.
type Part struct {
	Resource string  `json:"resource"`
	Wait     float64 `json:"wait"`
	Service  float64 `json:"service"`
	Shared   float64 `json:"shared,omitempty"` // the part of Service that is lost to processor sharing
}

// Pause is the time that one response spends in a block that uses no resource, on average.
type Pause struct {
	Block string  `json:"block"` // its word, as in delay
	Place string  `json:"place"` // file:line
	Time  float64 `json:"time"`
}

// Holder is a resource that is held across other blocks, or an activator that holds transactions.
type Holder struct {
	Resource    string   `json:"resource"`
	Parts       []Part   `json:"parts,omitempty"`       // where its holders are meanwhile, as shares of the time held
	Queues      []string `json:"queues,omitempty"`      // of an activator: those that it takes from
	Utilization float64  `json:"utilization,omitempty"` // of a semaphore, which has no such metric
}

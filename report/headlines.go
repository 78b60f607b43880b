// This file chooses whose response times open a report.

package report

import traits "pacss/internal/table"

const maxHeadlines = 3 // sources whose response times are worded

// headliners returns the sources and generations that speak for the model: those with the most responses.
func (v *view) headliners() []*thing {
	return largest(v.having(traits.Origin), maxHeadlines, v.responses)
}

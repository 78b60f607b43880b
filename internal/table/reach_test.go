package table_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/manual"
	"pacss/internal/model"
	"pacss/internal/result"
	"pacss/internal/table"
	"pacss/report"
)

func init() {
	table.Add(table.Entry{Word: "turnstile", Group: "resources", Help: "Lets one through at a time.", Example: "turnstile door",
		Args: []model.Arg{table.ArrayName}, Traits: table.Resource | table.Waitable})
}

func TestANewResourceReachesHelpAndReports(t *testing.T) {
	assert.Contains(t, manual.Help("turnstile"), "Lets one through")
	assert.Contains(t, manual.Help("blocks"), "turnstile")

	run := &result.Run{Owners: []result.Owner{{Name: "door", Kind: "turnstile"}},
		Metrics: map[string]result.Metric{"door.utilization": {Value: 0.9}}}
	var text strings.Builder
	require.NoError(t, report.Write(&text, run, "text"))
	assert.Contains(t, text.String(), "The bottleneck is door")
	assert.Regexp(t, `turnstile +utilization\s+door +90`, text.String())
}

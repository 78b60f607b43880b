// This file holds the blocks about time: delay and within.

package blocks

import (
	"pacss/internal/compile"
	"pacss/internal/model"
	"pacss/internal/table"
)

func init() {
	compile.Block(table.Entry{
		Word: "delay", Group: "time", Example: "delay 5ms", Traits: table.Waits,
		Help: "Lets time pass. A delay of 0 goes on after all else that is ready, and one settling.",
		Args: []model.Arg{table.Required("time", model.Time, "how long"), table.Account},
	}, func(s *compile.Statement) { s.EmitDelay(s.Duration("time")) })
	compile.Block(table.Entry{
		Word: "within", Group: "time", Body: model.Blocks, Else: true, Traits: table.Expires,
		Example: "within 1s { use db, 4ms } else { drop }",
		Help:    "A deadline. On expiry the body's wait is withdrawn, what it took is given back, its children are cancelled, and else runs.",
		Args:    []model.Arg{table.Required("time", model.Time, "how long the body may take"), table.Account},
	}, func(s *compile.Statement) {
		expired := s.EmitDeadline(s.Duration("time"), false)
		s.EmitFramedBody()
		s.EmitElse(expired)
	})
}

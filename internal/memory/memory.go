// Package memory finds the cap that the operating system puts on this process's memory, so that a model that is
// too large for it gets a refusal and not a crash.
package memory

import (
	"math"
	"sync"
)

// Unlimited is Room's answer where there is no cap.
const Unlimited = math.MaxInt64

// Room returns how many bytes the heap could grow to when Room was first called.
var Room = sync.OnceValue(room)

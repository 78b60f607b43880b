// Package memory finds the cap that the operating system puts on this process's memory, so that a model that is
// too large for it gets a refusal and not a crash.
package memory

import (
	"math"
	"runtime/debug"
	"sync"
)

// Unlimited is Room's answer where there is no cap.
const Unlimited = math.MaxInt64

// Room returns how many bytes the heap could grow to when Room was first called.
// It also makes the garbage collector keep within that.
var Room = sync.OnceValue(func() int64 {
	bytes := room()
	if bytes != Unlimited && bytes/4*3 < debug.SetMemoryLimit(-1) {
		debug.SetMemoryLimit(bytes / 4 * 3)
	}
	return bytes
})

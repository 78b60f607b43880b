// Package memory finds the cap that the operating system puts on this process's memory, so that a model that is
// too large for it gets a refusal and not a crash.
package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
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

// Exhausted reports whether what the process keeps has come near the cap. It is for work whose memory is hard to
// foresee, to ask every megabyte or so.
func Exhausted() bool {
	most := Room() / 3 * 2
	if Heap() <= most {
		return false
	}
	runtime.GC()
	return Heap() > most/8*7 // the gap keeps collections apart
}

// Heap returns the bytes in objects, garbage included.
func Heap() int64 {
	sample := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

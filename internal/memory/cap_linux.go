package memory

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
)

func room() int64 {
	least := int64(Unlimited)
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &limit) == nil && limit.Cur < Unlimited {
		least = int64(limit.Cur)
	}
	// Go reserves most of a gigabyte of addresses that it never uses.
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) == nil && limit.Cur < Unlimited {
		pages, _ := firstNumber("/proc/self/statm")
		least = min(least, int64(limit.Cur)-pages*int64(os.Getpagesize())+Heap()-heapArena/2)
	}
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		if group, unified := strings.CutPrefix(strings.TrimSpace(line), "0::/"); unified {
			for group = "/" + group; ; group = filepath.Dir(group) {
				if bytes, ok := firstNumber("/sys/fs/cgroup" + group + "/memory.max"); ok {
					least = min(least, bytes)
				}
				if group == "/" {
					break
				}
			}
		}
	}
	return least
}

// heapArena is the unit in which Go reserves addresses for its heap, so a part of one can't be had.
const heapArena = 64 << 20

func firstNumber(path string) (int64, bool) {
	text, _ := os.ReadFile(path)
	first, _, _ := strings.Cut(strings.TrimSpace(string(text)), " ")
	n, err := strconv.ParseInt(first, 10, 64)
	return n, err == nil
}

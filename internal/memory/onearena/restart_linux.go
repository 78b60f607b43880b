//go:build cgo

package onearena

// With no other import, this runs before the other packages start, so that they start only once.
import "syscall"

const (
	setting = "MALLOC_ARENA_MAX"
	ample   = 16 << 30
)

func init() {
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) != nil || limit.Cur >= ample {
		return
	}
	if _, set := syscall.Getenv(setting); set {
		return
	}
	if args := arguments(); len(args) > 0 {
		// If this fails, the command goes on as it is.
		_ = syscall.Exec("/proc/self/exe", args, append(syscall.Environ(), setting+"=1"))
	}
}

// arguments returns what os.Args will be, or nil.
func arguments() (args []string) {
	file, err := syscall.Open("/proc/self/cmdline", syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
	if err != nil {
		return nil
	}
	defer func() { _ = syscall.Close(file) }()
	var arg []byte
	for block := make([]byte, 4096); ; {
		n, err := syscall.Read(file, block)
		if err != nil {
			return nil
		}
		if n == 0 {
			return args
		}
		for _, c := range block[:n] {
			if c == 0 {
				args, arg = append(args, string(arg)), arg[:0]
			} else {
				arg = append(arg, c)
			}
		}
	}
}

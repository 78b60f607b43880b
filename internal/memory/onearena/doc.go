// Package onearena is imported by a command for its effect. Where a C compiler is installed, Go links the C library
// for its net package, and that library reserves 64 MB of addresses for every thread. Under "ulimit -v" this leaves
// the heap too little, so the command starts again with the setting that makes the threads share one such arena.
package onearena

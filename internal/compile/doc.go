// Package compile checks a model, and compiles it for each run. It knows no statement by name. The packages that hold
// the statements define each with an entry for the table and a function, and this package asks entries for traits.
//
// Compile reads the files, and builds them once for a scratch run to find the errors. What it returns, the Network,
// holds trees and not code. Each run builds them again, into closures over its own state, which is both faster to run
// and simpler than code that takes the state as an argument.
//
// A build declares all names first, and expands a symbol into its entity or members when it is first needed, so a name
// may be used above its declaration. Then each statement's function reads its arguments and emits ops. Any change
// to the run is queued, with Configure or Start, and made only if the whole build has no error. So a bad edit leaves
// a running model as it was.
//
// Three types hold the state, each inside the next:
//
//   - Builder: one build, with its errors, limits and queued changes.
//   - Context: where a statement stands. That is its scope, who runs it, and the frames and loops around it.
//   - Statement: one statement with its matched arguments, and the streams that it draws from.
package compile

package analytic

// The tests stand outside the package, since compiling a model links package experiment, which imports this one.

var SolveWithin = solve

const QuickEffort = quickEffort

// Package speed holds the benchmarks that run the built program, and those that
// set it beside other programs on the same work.
package speed

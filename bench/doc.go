// Package bench runs a script on a pack: it drives the instruments, watches
// the limits, logs every reading, and leaves a folder with the log, a manifest
// and a report.
//
// The outputs are switched off on every way out of a run, a panic included.
package bench

// Package datalog reads measured logs and gaugebench's own run logs, and finds
// the discharges in them. It streams, so memory does not grow with the file.
//
// A file goes through these stages, each in a file of its own:
//
//	decode   bytes to UTF-8 text: gzip, UTF-16, limits
//	records  text to lines of cells
//	header   which line names the columns; columns and labels say what they hold
//	rows     cells to numbers in seconds, volts, amperes and °C
//	survey   a first reading, which checks every row and settles the sign
//
// [Open] gives the rows, and [Analyze] the discharges.
package datalog

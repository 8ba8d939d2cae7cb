// Package datalog reads measured logs and gaugebench's own run logs, and finds
// the discharges in them. It streams, so memory is bounded whatever the file's size.
//
// A file goes through these stages, each in a file of its own:
//
//	workbook sheets to text
//	decode   bytes to UTF-8 text: gzip, UTF-16, limits
//	records  text to lines of cells
//	header   which line names the columns; columns and labels say what they hold
//	rows     cells to numbers in seconds, volts, amperes and °C; clock, stamp
//	         and restart read the time, and state signs the current
//	survey   a first reading, which checks every row and settles the sign
//
// [Open] gives the rows, and [Analyze] the discharges. [ReadTable] reads a
// small table that is not a log.
package datalog

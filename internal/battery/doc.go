// Package battery predicts how long a cell lasts under a load.
//
// A Model is fitted to Runs, or read from a file. It gives a State, which is
// stepped through a load in constant time and memory, and is empty when its
// reserve is gone. Unless a name says otherwise, times are in seconds, and
// currents in amperes drawn from the cell.
package battery

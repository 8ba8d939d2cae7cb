// Package wiresim simulates a 1-Wire line at the level of time slots.
//
// A [Line] carries any number of chips and runs their ROM layer: Read, Match,
// Skip, Search and Resume. A [Chip] supplies only what follows selection.
// Adapter emulators drive the line with [Line.Reset], [Line.Slot] and
// [Line.Byte]; tests that need no adapter use [Line.Bus].
//
// Voltages, pulse widths, overdrive and alarms are not modelled, and the line
// takes no time.
package wiresim

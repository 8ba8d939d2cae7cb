// Package calibrate corrects a DS2780's current measurement against a reference.
//
// Every procedure switches the outputs off on every way out, and one that
// fails or is interrupted leaves the old values in the chip.
package calibrate

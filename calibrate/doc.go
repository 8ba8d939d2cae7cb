// Package calibrate tests a board, and corrects a DS2780's current measurement
// against a reference: its gain, its offset and its sense resistor's tempco.
// Each result states its uncertainty, and leaves a certificate.
//
// Every procedure switches the outputs off on every way out, and one that
// fails or is interrupted leaves the old values in the chip.
package calibrate

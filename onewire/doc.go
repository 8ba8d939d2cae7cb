// Package onewire opens a 1-Wire bus by name, and reads and writes the ROM
// codes that identify the chips on it.
//
// A bus is periph's onewire.Bus, so any periph driver works on it. Its name
// gives the kind of adapter and where it is:
//
//	ds2480b:PORT                     a DS9097U or LinkUSB, such as ds2480b:/dev/ttyUSB0 or ds2480b:COM3
//	uart:PORT                        a passive adapter on a serial port
//	w1[:MASTER]                      a master of the Linux kernel; without MASTER, the only one
//	ds2482:I2CBUS[:ADDR[:CHANNEL]]   a DS2482 or DS2483, such as ds2482:1; ADDR is hexadecimal, 18 if left out
//
// Each adapter has a package of its own below this one, and package wiresim
// simulates the line for tests.
package onewire

// Package ds2436 drives the DS2436 battery ID and monitor chip: its voltage
// and temperature, three pages of memory, the lock and the cycle counter.
//
// The chip's replies carry no checksum, so a value counts only once several
// reads agree on it. Every command follows Match ROM, because B8, which makes
// a DS2780 on the same line recall its EEPROM, zeroes a DS2436's counter.
//
// The driver has run only against the emulator in ds2436sim.
package ds2436

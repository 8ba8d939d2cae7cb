// Package ds2780 drives the DS2780 stand-alone fuel gauge on any periph 1-Wire
// bus. It reads every register, turns a cell model into the chip's parameter
// block and back, and writes EEPROM with proof that the bytes were stored.
//
// The chip's replies carry no checksum, so a value counts only once several
// reads agree. The chip is always addressed with Match ROM, and addresses
// 7B–7F are never written, because the DS2784 and DS2788 share its family code
// and keep other things there.
//
// Nothing in this package has run on silicon.
package ds2780

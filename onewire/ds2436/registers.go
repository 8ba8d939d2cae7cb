package ds2436

import "time"

// Family is the first byte of a DS2436's ROM.
const Family = 0x1B

const (
	cmdWriteScratchpad    = 0x17
	cmdReadScratchpad     = 0x11
	cmdLock               = 0x43
	cmdUnlock             = 0x44
	cmdConvertTemperature = 0xD2
	cmdConvertVoltage     = 0xB4
	cmdReadRegisters      = 0xB2
	cmdIncrementCycles    = 0xB5
	cmdResetCycles        = 0xB8
)

// Pairs of bytes have their low byte first.
const (
	regTemperature  = 0x60
	regStatus       = 0x62
	regVoltage      = 0x77
	regManufacturer = 0x80
	regCycles       = 0x82
)

const (
	bitEEPROMBusy = 1 << 1
	bitLocked     = 1 << 2

	voltageBits     = 0x03FF
	temperatureBits = 0xFFF8
)

// busyTime is the longest that a conversion or an EEPROM cycle takes.
const busyTime = 10 * time.Millisecond

// page describes a page of memory, which is reached only through its scratchpad.
type page struct {
	number             int
	addr, copy, recall byte
}

var pages = [...]page{{1, 0x00, 0x22, 0x71}, {2, 0x20, 0x25, 0x77}, {3, 0x40, 0x28, 0x7A}}

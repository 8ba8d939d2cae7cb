package ds2482

import "time"

// The addresses that a bridge's pins can select.
const (
	firstAddress = 0x18
	lastAddress  = 0x1F
)

// Commands to the bridge. All but cmdPointer, cmdConfigure and cmdChannel leave
// the read pointer at the status register.
const (
	cmdRestart   = 0xF0
	cmdPointer   = 0xE1
	cmdConfigure = 0xD2
	cmdChannel   = 0xC3 // on a DS2483 this code changes the timing instead
	cmdReset     = 0xB4
	cmdWriteByte = 0xA5
	cmdReadByte  = 0x96
	cmdSlot      = 0x87
	cmdTriplet   = 0x78
)

// Values of the read pointer.
const (
	regStatus  = 0xF0
	regData    = 0xE1
	regChannel = 0xD2 // DS2482-800 only
	regPort    = 0xB4 // DS2483 only
)

// Bits of the status register.
const (
	statusBusy      = 0x01
	statusPresence  = 0x02
	statusShort     = 0x04
	statusLevel     = 0x08
	statusRestarted = 0x10 // until the configuration is written
	statusBit       = 0x20
	statusSecondBit = 0x40
	statusBranch    = 0x80
)

// The configuration is written with its complement in the high nibble.
const (
	activePullup      = 0x01
	writeActivePullup = 0xE1
)

// channelCodes gives what selects each channel, and what then reads back.
var channelCodes = [...]struct{ sent, answer byte }{
	{0xF0, 0xB8}, {0xE1, 0xB1}, {0xD2, 0xAA}, {0xC3, 0xA3},
	{0xB4, 0x9C}, {0xA5, 0x95}, {0x96, 0x8E}, {0x87, 0x87},
}

const (
	// pollInterval is the pause between looks at a busy bridge.
	pollInterval = 200 * time.Microsecond
	// maxPolls allows at least 50 ms for commands that take about 1 ms. It is a
	// count, so that a host that was itself held up does not blame the bridge.
	maxPolls = 250
	// restartPause lets a bridge whose supply dipped come back.
	restartPause = 20 * time.Millisecond
)

func bitParameter(bit bool) byte {
	if bit {
		return 0x80
	}
	return 0x00
}

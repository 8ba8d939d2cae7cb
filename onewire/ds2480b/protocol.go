package ds2480b

const (
	baud = 9600
	// A zero byte at this speed overruns the stop bit, which acts as a break.
	restartBaud = 4800
)

// Commands to the adapter. Those that touch the bus select flexible speed,
// where the timing parameters below apply.
const (
	cmdTiming         = 0xC1 // the first byte after a restart calibrates the chip
	cmdReset          = 0xC5
	cmdDataMode       = 0xE1
	cmdCommandMode    = 0xE3 // doubled when it is data
	cmdAcceleratorOn  = 0xB5
	cmdAcceleratorOff = 0xA5

	cmdSlewRate     = 0x17 // 1.37 V/µs
	cmdWriteOneLow  = 0x45 // 10 µs
	cmdSampleOffset = 0x5B // 8 µs
	cmdReadBaud     = 0x0F
	cmdReadSlot     = 0x91 // at standard speed
)

// The reply to a reset is 11v01xrr: v tells of a 12 V supply, x differs between
// the DS2480 and the DS2480B, and rr is the result.
const (
	resetReplyMask = 0xD8
	resetReply     = 0xC8
	resultMask     = 0x03
	resultShort    = 0x00
	resultNobody   = 0x03
)

// maxChunk is the most bus bytes sent before their replies are collected.
const maxChunk = 64

// Package ds2480b drives a 1-Wire bus through a DS2480B serial line driver, the
// chip in the DS9097U adapter. The LinkUSB imitates one.
//
// The driver stays at 9600 baud, where the serial line cannot outrun the chip's
// one-byte buffer. It checks the echo of every byte written, and after any
// fault it restarts the adapter before the next transaction. It has no
// overdrive, strong pull-up or 12 V programming pulse.
//
// Errors have periph's types: NoDevicesError, ShortedBusError, and BusError for
// a fault that another try may cure. An adapter that is unplugged, or does not
// come back when restarted, gives an error of none of those types.
//
// It follows Maxim's DS2480B datasheet. It has run against an emulator only,
// never against real hardware.
package ds2480b

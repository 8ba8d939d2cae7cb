// Package ds2482 drives a 1-Wire bus through an I²C bridge: a DS2482-100, one
// channel of a DS2482-800, or a DS2483.
//
// The bridge does not echo the bytes that it writes, so the driver sends the
// first byte of a transaction slot by slot, which exposes a stuck line. It
// notices a bridge that has restarted, and after any fault it sets the bridge up
// again before the next transaction. The active pull-up is on. There is no
// overdrive or strong pull-up.
//
// Errors have periph's types: NoDevicesError, ShortedBusError, and BusError for
// a fault that another try may cure. A bridge that cannot be set up again gives
// an error of none of those types.
//
// It has run against an emulator only, never against real hardware.
package ds2482

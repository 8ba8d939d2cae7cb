// Package uart drives a 1-Wire bus through a passive serial adapter: a DS9097,
// or any UART whose transmit and receive pins are joined to the data line.
//
// A byte at 9600 baud makes a reset pulse, a byte at 115200 baud makes a time
// slot, and the echo shows what the chips did. The driver checks the echo of
// every byte written, and after any fault it lets stale echoes pass before the
// next transaction. It has no overdrive or strong pull-up.
//
// Errors have periph's types: NoDevicesError, ShortedBusError, and BusError for
// a fault that another try may cure. An adapter that is unplugged, or echoes no
// reset pulse, gives an error of none of those types.
//
// It has run against an emulator only, never against real hardware.
package uart

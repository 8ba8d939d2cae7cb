// Package w1 drives the Linux kernel's 1-Wire masters, such as a Raspberry Pi's
// GPIO pin and the DS9490R, as a periph bus. It needs no root.
//
// It speaks the kernel's netlink protocol itself, because periph's driver for
// it has no deadline and cannot be put on an emulator. Each transaction is one
// message, for which the kernel holds the bus, so the kernel's own searches and
// chip drivers cannot break into it.
//
// It has been tested only against the emulator in package w1sim.
package w1

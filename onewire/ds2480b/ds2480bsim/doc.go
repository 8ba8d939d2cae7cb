// Package ds2480bsim emulates a DS2480B serial 1-Wire adapter byte by byte, on
// a simulated line. It shares nothing with the driver that it is used to test.
//
// It has command and data mode, resets, single slots, the search accelerator,
// parameters, baud rates and the replies to pulses. It does not model the
// overrun of the chip's one-byte buffer, inverted polarity or the pull-up after
// each data byte, and no simulated chip answers at overdrive speed.
//
// On a pseudo-terminal, a host that flushes its output loses bytes which a real
// port would have sent. OWFS does so. The emulator therefore does without the
// timing byte and the end of a search if they fail to come, and counts each
// such case in [Adapter.Lapses]. After [Adapter.Break] it is as strict as the
// chip, which spends the next byte on calibration.
package ds2480bsim

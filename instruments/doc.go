// Package instruments drives lab instruments by their role on the bench: a
// load, a source, a reference meter and a chamber. Procedures ask for roles,
// never for models. Drivers lists the families, and Open connects to them.
//
// Every driver checks the instrument's identity, reads back what it sets, and
// arms the instrument's own cut-off before it switches on. None has met real
// hardware: each is tested against an emulator in package instrsim.
//
// Current is positive when it charges the pack.
package instruments

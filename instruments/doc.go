// Package instruments describes lab instruments by their role on the bench:
// a load, a source and a reference meter. Procedures ask for roles, never for
// models.
//
// Current is positive when it charges the pack.
package instruments

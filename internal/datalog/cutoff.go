package datalog

import "math"

// cutoffShare is how closely a tester holds, or stops at, its cut-off voltage.
const cutoffShare = 0.004

// holds reports whether row goes on with a hold at the cut-off, whose current
// has died away to that of a rest.
func (m *meter) holds(row Row) bool {
	last := m.kept.last
	return last.Line == m.running.last.Line && row.Amps < 0 && -last.Amps < m.taperAmps &&
		math.Abs(row.Volts-last.Volts) < cutoffShare*last.Volts
}

// noteRest counts how often in a row the load has stopped at the same voltage.
func (m *meter) noteRest() {
	volts := m.kept.lastPowered.Volts
	if m.stops++; math.Abs(volts-m.emptied.lastPowered.Volts) > cutoffShare*volts {
		m.emptied, m.stops = m.kept, 1
	}
}

// dropRetries ends the discharge where the cell was first empty. A tester that
// goes on with its program after the cut-off draws a little more each time the
// cell has recovered, where a device would have stopped. It reports whether
// anything was left out.
func (m *meter) dropRetries() bool {
	const (
		emptyShare  = 0.9  // of the mean voltage lies below any plateau
		fewestStops = 3    // at one voltage are no accident
		retryShare  = 0.05 // of the charge
	)
	first, all := &m.emptied, &m.kept
	volts, more := first.lastPowered.Volts, all.charge-first.charge
	if m.stops < fewestStops || more <= 0 || more > retryShare*all.charge ||
		volts > emptyShare*first.joules/first.charge || math.Abs(all.lastPowered.Volts-volts) > cutoffShare*volts {
		return false
	}
	m.kept = m.emptied
	return true
}

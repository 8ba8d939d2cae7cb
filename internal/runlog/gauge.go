package runlog

import (
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/units"
)

// GaugeOf turns a reading into the log's columns.
func GaugeOf(r ds2780.Reading) Gauge {
	return Gauge{
		Volts: units.Volts(r.Voltage), Amps: units.Amps(r.Current), AverageAmps: units.Amps(r.AverageCurrent),
		ACR: units.MilliAmpHours(r.ACR), RAAC: units.MilliAmpHours(r.RAAC), RSAC: units.MilliAmpHours(r.RSAC),
		RARC: float64(r.RARC), RSRC: float64(r.RSRC), AS: 100 * r.AgeScalar, Status: float64(r.Status),
	}
}

package runlog

import (
	"math"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/units"
)

// NoGauge is the Gauge of a sample in which the gauge was not read.
func NoGauge() Gauge {
	n := math.NaN()
	return Gauge{n, n, n, n, n, n, n, n, n, n}
}

// Missing reports that the gauge was not read.
func (g Gauge) Missing() bool {
	return math.IsNaN(g.Amps) || math.IsNaN(g.RAAC) || math.IsNaN(g.RARC)
}

// A column is a numeric column of the log.
type column struct {
	label    string
	decimals int // enough for any instrument, and for the finest register step
}

const (
	timeLabel    = "Test Time / s"
	stepLabel    = "Step Count / 1"
	cycleLabel   = "Cycle Count / 1"
	unixLabel    = "Unix Time / s"
	originLabel  = "Origin"
	timeDecimals = 6
)

// benchColumns are those that the Battery Data Format defines.
var benchColumns = [...]column{
	{timeLabel, timeDecimals},
	{"Voltage / V", 6},
	{"Current / A", 9},
	{unixLabel, 3},
	{stepLabel, 0},
	{cycleLabel, 0},
	{"Surface Temperature / degC", 3},
}

// gaugeColumns are in the order of Gauge.registers.
var gaugeColumns = [...]column{
	{"Gauge Voltage / V", 6},
	{"Gauge Current / A", 9},
	{"Gauge Average Current / A", 9},
	{"Gauge ACR / mAh", 4},
	{"Gauge RAAC / mAh", 4},
	{"Gauge RSAC / mAh", 4},
	{"Gauge RARC / %", 2},
	{"Gauge RSRC / %", 2},
	{"Gauge AS / %", 5},
	{"Gauge Status / 1", 0},
}

func (g *Gauge) registers() [len(gaugeColumns)]*float64 {
	return [...]*float64{&g.Volts, &g.Amps, &g.AverageAmps, &g.ACR, &g.RAAC, &g.RSAC, &g.RARC, &g.RSRC, &g.AS, &g.Status}
}

func header() string {
	var labels []string
	for _, c := range append(benchColumns[:], gaugeColumns[:]...) {
		labels = append(labels, c.label)
	}
	return strings.Join(append(labels, originLabel), ",") + "\n"
}

// appendRow formats s as one line of the log.
func appendRow(row []byte, s Sample, origin Origin) []byte {
	bench := [len(benchColumns)]float64{s.Seconds, s.Volts, s.Amps, s.Unix, float64(s.Step), float64(s.Cycle), s.Celsius}
	for i, value := range bench {
		row = appendCell(row, value, benchColumns[i].decimals)
	}
	for i, value := range s.Gauge.registers() {
		row = appendCell(row, *value, gaugeColumns[i].decimals)
	}
	return append(append(row, origin...), '\n')
}

func appendCell(row []byte, value float64, decimals int) []byte {
	switch {
	case !finite(value):
	case value == float64(int32(value)): // far quicker, and most cells are whole
		row = strconv.AppendInt(row, int64(value), 10)
	default:
		row = strconv.AppendFloat(row, units.Round(value, decimals), 'f', -1, 64)
	}
	return append(row, ',')
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

package datalog

import "math"

// A memo holds at most memoChunks × chunkRows rows, in 36 MiB.
const (
	chunkRows  = 4080 // at a power of two, a chunk's arrays would compete for the same cache lines
	memoChunks = 1 << 8
)

// memo keeps the rows of the survey, to spare Analyze from parsing the text
// twice more. A log that outgrows it is read again instead.
type memo struct {
	chunks   []*chunk
	rows, at int
	outgrown bool
}

type chunk struct {
	seconds, volts, amps [chunkRows]float64
	stepSeconds          [chunkRows]float32
	line, microCelsius   [chunkRows]int32
}

const (
	micro         = 1e6
	noTemperature = math.MinInt32
)

func (m *memo) add(row *Row, stepSeconds float64) {
	i := m.rows % chunkRows
	if m.outgrown || m.rows == memoChunks*chunkRows {
		m.chunks, m.outgrown = nil, true
		return
	}
	if m.rows == len(m.chunks)*chunkRows {
		m.chunks = append(m.chunks, new(chunk))
	}
	c := m.chunks[m.rows/chunkRows]
	c.seconds[i], c.volts[i], c.amps[i] = row.Seconds, row.Volts, row.Amps
	c.stepSeconds[i], c.line[i], c.microCelsius[i] = float32(stepSeconds), int32(row.Line), noTemperature
	if !math.IsNaN(row.Celsius) {
		c.microCelsius[i] = int32(math.RoundToEven(row.Celsius * micro))
	}
	m.rows++
}

// next puts the next row where a reading of the text would.
func (m *memo) next(into *rows) bool {
	if m.at == m.rows {
		return false
	}
	c, i := m.chunks[m.at/chunkRows], m.at%chunkRows
	row := &into.row
	row.Line, row.Seconds, row.Volts, row.Amps, row.Celsius = int(c.line[i]), c.seconds[i], c.volts[i], c.amps[i], math.NaN()
	if c.microCelsius[i] != noTemperature {
		row.Celsius = float64(c.microCelsius[i]) / micro
	}
	into.stepSeconds = float64(c.stepSeconds[i])
	m.at++
	return true
}

package datalog

import "math"

// A memo holds at most memoChunks × chunkRows rows, in 32 MiB.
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
	seconds, amps  [chunkRows]float64
	stepSeconds    [chunkRows]float32
	line           [chunkRows]int32
	volts, celsius [chunkRows]millionths
}

// millionths holds a voltage or a temperature, which stay under 2000, in half
// the room of a float64.
type millionths int32

const noValue millionths = math.MinInt32

func toMillionths(x float64) millionths {
	if math.IsNaN(x) {
		return noValue
	}
	return millionths(math.RoundToEven(x * 1e6))
}

func (m millionths) value() float64 {
	if m == noValue {
		return math.NaN()
	}
	return float64(m) / 1e6
}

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
	c.line[i], c.seconds[i], c.stepSeconds[i] = int32(row.Line), row.Seconds, float32(stepSeconds)
	c.volts[i], c.amps[i], c.celsius[i] = toMillionths(row.Volts), row.Amps, toMillionths(row.Celsius)
	m.rows++
}

// next puts the next row where a reading of the text would.
func (m *memo) next(into *rows) bool {
	if m.at == m.rows {
		return false
	}
	c, i := m.chunks[m.at/chunkRows], m.at%chunkRows
	row := &into.row
	row.Line, row.Seconds, into.stepSeconds = int(c.line[i]), c.seconds[i], float64(c.stepSeconds[i])
	row.Volts, row.Amps, row.Celsius = c.volts[i].value(), c.amps[i], c.celsius[i].value()
	m.at++
	return true
}

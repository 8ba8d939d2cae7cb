package datalog

import (
	"math"
	"os"
	"unsafe"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// A memo holds memoChunks × chunkRows rows in memory, in 8 MiB.
const (
	chunkRows  = 4080 // at a power of two, a chunk's arrays would compete for the same cache lines
	memoChunks = 1 << 6
)

// memo keeps the rows of the survey, to spare Analyze from parsing the text twice
// more. Those that memory does not hold go through its last chunk to a temporary
// file. If that cannot be written, the log is read again instead.
type memo struct {
	chunks []*chunk
	spill  *os.File
	lost   bool
	rows   int

	current *chunk
	at      int // the next row in current
	number  int // of the chunk after current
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

func (c *chunk) bytes() []byte { return unsafe.Slice((*byte)(unsafe.Pointer(c)), unsafe.Sizeof(*c)) }

func spillOffset(number int) int64 { return int64(number-memoChunks) * int64(unsafe.Sizeof(chunk{})) }

// rewind goes to before the first row, for adding or for reading.
func (m *memo) rewind() { m.current, m.at, m.number = nil, chunkRows, 0 }

func (m *memo) advance() {
	slot := min(m.number, memoChunks)
	if slot == len(m.chunks) {
		m.chunks = append(m.chunks, new(chunk))
	}
	m.current, m.at = m.chunks[slot], 0
	m.number++
}

func (m *memo) add(row *Row, stepSeconds float64) {
	if m.at == chunkRows {
		m.flush()
		m.advance()
	}
	c, i := m.current, m.at
	c.line[i], c.seconds[i], c.stepSeconds[i] = int32(row.Line), row.Seconds, float32(stepSeconds)
	c.volts[i], c.amps[i], c.celsius[i] = toMillionths(row.Volts), row.Amps, toMillionths(row.Celsius)
	m.at++
	m.rows++
}

// flush stores the chunk being filled, if memory will not keep it.
func (m *memo) flush() {
	if m.number <= memoChunks || m.lost {
		return
	}
	var err error
	if m.spill == nil {
		if m.spill, err = os.CreateTemp("", "gaugebench-"); err == nil {
			_ = os.Remove(m.spill.Name()) // so that a kill leaves nothing; Windows refuses until it is closed
		}
	}
	if err == nil {
		_, err = m.spill.WriteAt(m.current.bytes(), spillOffset(m.number-1))
	}
	m.lost = err != nil
}

func (m *memo) close() {
	if m.spill != nil {
		_, _ = m.spill.Close(), os.Remove(m.spill.Name()) // nothing in it is needed
	}
}

// next puts the next row where a reading of the text would.
func (m *memo) next(into *rows) bool {
	if (m.number-1)*chunkRows+m.at == m.rows {
		return false
	}
	if m.at == chunkRows {
		if m.advance(); m.number > memoChunks {
			if _, err := m.spill.ReadAt(m.current.bytes(), spillOffset(m.number-1)); err != nil {
				into.err = fault.Inputf("cannot read back the temporary file %s: %w", m.spill.Name(), err)
				return false
			}
		}
	}
	c, i := m.current, m.at
	row := &into.row
	row.Line, row.Seconds, into.stepSeconds = int(c.line[i]), c.seconds[i], float64(c.stepSeconds[i])
	row.Volts, row.Amps, row.Celsius = c.volts[i].value(), c.amps[i], c.celsius[i].value()
	m.at++
	return true
}

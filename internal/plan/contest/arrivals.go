package contest

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// MaxTraceRows is the most requests that a recorded trace may hold.
const MaxTraceRows = 500_000

// paretoShape gives gaps with a mean and no variance, as in bursty traffic.
const paretoShape = 1.5

// Arrivals says how requests are spaced. The zero value is exponential.
type Arrivals struct {
	// Assumed says what was assumed in reading a trace.
	Assumed []string

	pareto bool
	path   string
	gaps   []float64
}

func (a Arrivals) String() string {
	switch {
	case a.gaps != nil:
		return text.Line(a.path)
	case a.pareto:
		return "pareto"
	}
	return "exponential"
}

// ReadArrivals takes exponential, pareto, or the path of a table of times.
func ReadArrivals(name string) (Arrivals, error) {
	switch strings.ToLower(name) {
	case "exponential":
		return Arrivals{}, nil
	case "pareto":
		return Arrivals{pareto: true}, nil
	}
	table, err := datalog.ReadTable(name, MaxTraceRows)
	if err != nil {
		return Arrivals{}, fault.Inputf("%w (arrivals are exponential, pareto, or a table with a column time_s)", err)
	}
	column, unit, err := timeColumn(table)
	if err != nil {
		return Arrivals{}, err
	}
	a := Arrivals{path: name, Assumed: table.Assumed}
	if unit == 0 {
		unit, a.Assumed = 1, append(a.Assumed, "The trace's times have no unit, and were taken as seconds.")
	}
	var last float64
	for i, row := range table.Rows {
		t, err := table.Number(row.Cells[column])
		switch {
		case err != nil:
			return Arrivals{}, fault.Inputf("%s:%d: %w; give each request's time as a number", name, row.Line, err)
		case math.Abs(t) > 1e18:
			return Arrivals{}, fault.Inputf("%s:%d: the time is too large; count from the first request", name, row.Line)
		case i > 0 && t < last:
			return Arrivals{}, fault.Inputf("%s:%d: the time goes back; sort the rows, and give times, not gaps", name, row.Line)
		case i > 0:
			a.gaps = append(a.gaps, (t-last)*unit)
		}
		last = t
	}
	if !(a.meanGap() > 0) {
		return Arrivals{}, fault.Inputf("%s needs requests at two different times at least; record for longer", name)
	}
	return a, nil
}

// timeColumn finds the times, and the seconds in their unit: zero if they name none.
func timeColumn(t *datalog.Table) (column int, unit float64, err error) {
	isTime := func(word string) bool {
		return slices.Contains([]string{"t", "time", "times", "timestamp", "arrival", "arrivals", "elapsed"}, word)
	}
	var found []int
	for i, heading := range t.Header {
		if words, _ := units.SplitHeading(heading); len(t.Header) == 1 || slices.ContainsFunc(words, isTime) {
			found = append(found, i)
		}
	}
	if len(found) != 1 {
		return 0, 0, fault.Inputf("%s has %d columns that may hold the times; name just one of them time_s", t.Path, len(found))
	}
	_, last := units.SplitHeading(t.Header[found[0]])
	if unit = units.HeadingSeconds(last); unit == 0 && !isTime(strings.ToLower(last)) {
		return 0, 0, fault.Inputf("%s: the column %q has no known unit of time; name it time_s, time_ms, time_us, time_min or time_h", t.Path, t.Header[found[0]])
	}
	return found[0], unit, nil
}

func (a Arrivals) meanGap() (mean float64) {
	for _, gap := range a.gaps {
		mean += gap / float64(len(a.gaps))
	}
	return mean
}

// requests is the requester in one life.
type requests struct {
	Arrivals
	next, phaseEnds float64
	// owed is the gap still to pass, in mean gaps, while a phase has no requests.
	owed float64
	row  int
}

func (r *requests) start(l *life, a Arrivals) {
	r.Arrivals, r.phaseEnds = a, never
	if a.gaps != nil { // a trace does not tell its phase, so the policy sees the one with most requests
		r.row = l.random[arrivalStream].IntN(len(a.gaps))
		busiest := slices.MaxFunc(l.Phases, func(a, b bapm.Phase) int { return cmp.Compare(a.Rate*a.Seconds, b.Rate*b.Seconds) })
		l.state.Phase = uint8(slices.Index(l.Phases, busiest))
	} else if len(l.Phases) > 1 {
		r.phaseEnds = l.Phases[0].Seconds * l.random[phaseStream].ExpFloat64()
	}
	r.advance(l)
}

// advance draws the time of the next request.
func (r *requests) advance(l *life) {
	if r.gaps != nil {
		r.next, r.row = l.now+r.gaps[r.row], (r.row+1)%len(r.gaps)
		return
	}
	if r.owed = l.random[arrivalStream].ExpFloat64(); r.pareto {
		r.owed = math.Exp(r.owed/paretoShape) * (paretoShape - 1) / paretoShape
	}
	r.schedule(l)
}

func (r *requests) schedule(l *life) {
	r.next = never
	if rate := l.Phases[l.state.Phase].Rate; rate > 0 {
		r.next = l.now + r.owed/rate
	}
}

func (r *requests) nextPhase(l *life) {
	if r.next < never {
		r.owed = (r.next - l.now) * l.Phases[l.state.Phase].Rate
	}
	l.state.Phase = uint8((int(l.state.Phase) + 1) % len(l.Phases))
	r.phaseEnds = l.now + l.Phases[l.state.Phase].Seconds*l.random[phaseStream].ExpFloat64()
	r.schedule(l)
}

package records

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Summary is the statistics of either real or simulated records, never both.
type Summary struct {
	Simulated bool            `json:"simulated"`
	From      time.Time       `json:"from,omitzero"`
	To        time.Time       `json:"to,omitzero"`
	Attempts  int             `json:"attempts"`
	Outcomes  map[Outcome]int `json:"outcomes"`
	// Packs have a verdict. NewPacks also have their first attempt among the records.
	Packs             int      `json:"packs"`
	Passed            int      `json:"packs_passed"`
	NewPacks          int      `json:"new_packs"`
	PassedFirst       int      `json:"packs_passed_first"`
	FirstPassYieldPct *float64 `json:"first_pass_yield_pct"`
	FinalYieldPct     *float64 `json:"final_yield_pct"`
	Causes            []Cause  `json:"causes"`
	Spreads           []Spread `json:"measurements"`
}

// Cause counts the attempts that ended badly in one way.
type Cause struct {
	Outcome  Outcome `json:"outcome"`
	Cause    string  `json:"cause"`
	Attempts int     `json:"attempts"`
}

// Spread describes one measurement over the last verdict of each pack, failed packs included.
type Spread struct {
	Name         string   `json:"name"`
	Unit         string   `json:"unit"`
	Count        int      `json:"count"`
	Mean         float64  `json:"mean"`
	SD           *float64 `json:"standard_deviation"`
	Min          float64  `json:"min"`
	Max          float64  `json:"max"`
	Low          *float64 `json:"low"`
	High         *float64 `json:"high"`
	LimitsDiffer bool     `json:"limits_differ"`
	Cpk          *float64 `json:"cpk"`

	values []float64
	places []float64 // of each value, from 0 at its own low limit to 1 at its high
}

// Summarize takes the records that q picks. Unless q names an origin these are
// the real ones or, if there are none, the simulated ones.
func (s *Store) Summarize(ctx context.Context, q Query) (*Summary, error) {
	if q.Origin == AnyOrigin {
		q.Origin = Real
		actual, err := s.Summarize(ctx, q)
		if err != nil || actual.Attempts > 0 {
			return actual, err
		}
		q.Origin = Simulated
		if simulated, err := s.Summarize(ctx, q); err != nil || simulated.Attempts > 0 {
			return simulated, err
		}
		return actual, nil
	}
	t := tally{packs: map[string]history{}, causes: map[Cause]int{}, spreads: map[[2]string]*Spread{}}
	t.Summary = Summary{Simulated: q.Origin == Simulated, Outcomes: map[Outcome]int{}, Causes: []Cause{}, Spreads: []Spread{}}
	for _, outcome := range Outcomes() {
		t.Outcomes[outcome] = 0
	}
	if err := s.Each(ctx, q, func(r *Record) error { t.add(r); return nil }); err != nil {
		return nil, err
	}
	return t.finish(), nil
}

type history struct{ judged, passedFirst, passedLast, whole bool }

type tally struct {
	Summary
	packs   map[string]history
	causes  map[Cause]int
	spreads map[[2]string]*Spread
}

// add takes records newest first.
func (t *tally) add(r *Record) {
	if t.Attempts++; t.Attempts == 1 {
		t.To = r.Started
	}
	t.From = r.Started
	t.Outcomes[r.Outcome]++
	if r.Outcome != Pass {
		t.causes[Cause{Outcome: r.Outcome, Cause: r.Cause}]++
	}
	key := cmp.Or(r.ROM, r.ID)
	pack := t.packs[key]
	pack.whole = r.Attempt == 1
	if r.Outcome == Pass || r.Outcome == Fail {
		if !pack.judged {
			pack.judged, pack.passedLast = true, r.Outcome == Pass
			t.measure(r.Measurements)
		}
		pack.passedFirst = r.Outcome == Pass
	}
	t.packs[key] = pack
}

func (t *tally) measure(measurements []Measurement) {
	same := func(a, b *float64) bool { return a == b || a != nil && b != nil && *a == *b }
	for _, m := range measurements {
		if finite(&m.Value) == nil {
			continue
		}
		key := [2]string{m.Name, m.Unit}
		spread := t.spreads[key]
		if spread == nil {
			spread = &Spread{Name: m.Name, Unit: m.Unit, Low: m.Low, High: m.High}
			t.spreads[key] = spread
		}
		spread.LimitsDiffer = spread.LimitsDiffer || !same(m.Low, spread.Low) || !same(m.High, spread.High)
		spread.values = append(spread.values, m.Value)
		if m.Low != nil && m.High != nil && *m.Low < *m.High {
			spread.places = append(spread.places, (m.Value-*m.Low)/(*m.High-*m.Low))
		}
	}
}

func (t *tally) finish() *Summary {
	count := func(n *int, counts bool) {
		if counts {
			*n++
		}
	}
	for _, pack := range t.packs {
		count(&t.Packs, pack.judged)
		count(&t.Passed, pack.passedLast)
		count(&t.NewPacks, pack.judged && pack.whole)
		count(&t.PassedFirst, pack.passedFirst && pack.whole)
	}
	t.FirstPassYieldPct = finite(new(100 * float64(t.PassedFirst) / float64(t.NewPacks)))
	t.FinalYieldPct = finite(new(100 * float64(t.Passed) / float64(t.Packs)))
	for cause, n := range t.causes {
		cause.Attempts = n
		t.Causes = append(t.Causes, cause)
	}
	slices.SortFunc(t.Causes, func(a, b Cause) int {
		return cmp.Or(b.Attempts-a.Attempts, cmp.Compare(a.Outcome, b.Outcome), cmp.Compare(a.Cause, b.Cause))
	})
	for _, key := range slices.SortedFunc(maps.Keys(t.spreads), func(a, b [2]string) int { return slices.Compare(a[:], b[:]) }) {
		t.Spreads = append(t.Spreads, t.spreads[key].finish())
	}
	// Gain is what the line is for.
	if i := slices.IndexFunc(t.Spreads, func(s Spread) bool { return s.Name == "gain" }); i > 0 {
		t.Spreads = slices.Concat(t.Spreads[i:i+1], t.Spreads[:i], t.Spreads[i+1:])
	}
	return new(t.Summary)
}

func (s *Spread) finish() Spread {
	mean, sd := stat.MeanStdDev(s.values, nil)
	s.Count, s.Mean, s.SD, s.Min, s.Max = len(s.values), mean, finite(&sd), slices.Min(s.values), slices.Max(s.values)
	if !s.LimitsDiffer {
		s.Cpk = cpk(s.values, s.Low, s.High)
	} else if s.Low, s.High = nil, nil; len(s.places) == s.Count { // as with gain, whose limits follow each chip's factory gain
		s.Cpk = cpk(s.places, new(0.0), new(1.0))
	}
	return *s
}

func cpk(values []float64, low, high *float64) *float64 {
	if slices.Min(values) == slices.Max(values) {
		return nil
	}
	mean, sd := stat.MeanStdDev(values, nil)
	margin := math.Inf(1)
	if low != nil {
		margin = mean - *low
	}
	if high != nil {
		margin = min(margin, *high-mean)
	}
	return finite(new(margin / (3 * sd)))
}

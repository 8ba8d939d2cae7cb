package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Gap is where a run was resumed. Test time leaves it out.
type Gap struct {
	runlog.Gap
	// HiddenMAh is the charge that may have flowed unseen: the larger current at
	// the gap's edges times its length. The wall clock may have been set back,
	// so it is never less than what the gauge counted meanwhile.
	HiddenMAh float64 `json:"hidden_mah"`
}

// row is a sample, and whether it is the empty one that marks a gap.
type row struct {
	runlog.Sample
	gap bool
}

// gapFinder follows one pass over the log.
type gapFinder struct {
	gaps            []Gap
	reached, closed int // how many have had their row, and a current after it
	amps            float64
}

func newGapFinder(marks []runlog.Gap) *gapFinder {
	f := &gapFinder{gaps: []Gap{}}
	for _, mark := range marks {
		f.gaps = append(f.gaps, Gap{mark, math.Abs(mark.GaugeMAh)})
	}
	slices.SortStableFunc(f.gaps, func(a, b Gap) int { return cmp.Compare(a.At, b.At) })
	return f
}

func (f *gapFinder) mark(s runlog.Sample) row {
	r := row{Sample: s}
	if f.reached < len(f.gaps) {
		g := &f.gaps[f.reached]
		if r.gap = s.Seconds >= g.At-sameTime && !known(s.Amps) && s.Gauge.Missing(); r.gap {
			g.hasEdge(f.amps)
			f.reached++
		}
	}
	if known(s.Amps) {
		for f.amps = s.Amps; f.closed < f.reached; f.closed++ {
			f.gaps[f.closed].hasEdge(s.Amps)
		}
	}
	return r
}

func (g *Gap) hasEdge(amps float64) {
	g.HiddenMAh = max(g.HiddenMAh, units.Round(math.Abs(amps)*g.WallSeconds/coulombsPerMilliAmpHour, 3))
}

// hiddenIn returns the charge that gaps may hide of a discharge.
func hiddenIn(d runlog.Discharge, gaps []Gap) (mAh float64) {
	for _, g := range gaps {
		if g.At >= d.Start-sameTime && g.At < d.End-sameTime {
			mAh += g.HiddenMAh
		}
	}
	return mAh
}

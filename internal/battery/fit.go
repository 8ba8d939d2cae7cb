package battery

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	// sameCelsius is how far apart two temperatures may be and count as one.
	sameCelsius = 4
	// mostFitted keeps a fit to seconds.
	mostFitted = 100_000
)

// Selection is the runs that are fit to be fitted, by temperature.
type Selection struct {
	Cutoff float64
	// Notes says what was assumed, and why any run was left out.
	Notes []string

	groups [][]Run
}

// Select cuts runs at a voltage, and sorts them by temperature. With a cut-off
// of zero it takes the voltage at which most of them end.
func Select(runs []Run, cutoff float64) (*Selection, error) {
	s := &Selection{Cutoff: cutoff}
	if cutoff == 0 {
		s.assumeCutoff(runs)
	}
	var kept []Run
	var steps int
	for _, whole := range runs {
		switch run, reached := whole.Until(s.Cutoff); {
		case !reached:
			s.leaveOut(run, "it ends at %.3f V, above the cut-off", run.endVolts())
		case run.hasVoltage() && (len(run.Steps) < 5 || run.AmpHours() <= 0):
			s.leaveOut(run, "it has too few rows above the cut-off")
		case run.MeanCelsius < run.StartCelsius-sameCelsius:
			s.leaveOut(run, "it began at %.0f °C and averaged %.0f °C", run.StartCelsius, run.MeanCelsius)
		default:
			kept, steps = append(kept, run), steps+len(run.Steps)
		}
	}
	if kept == nil {
		return nil, fault.Inputf("no run can be fitted; check --cutoff\n%s", strings.Join(s.Notes, "\n"))
	}
	if steps > mostFitted {
		return nil, fault.Inputf("the runs have %d steps, and a fit takes up to %d; give fewer, and steady ones first", steps, mostFitted)
	}
	s.group(kept)
	return s, nil
}

func (s *Selection) leaveOut(run Run, why string, a ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf("%s is left out: %s.", run.Name, fmt.Sprintf(why, a...)))
}

func (s *Selection) assumeCutoff(runs []Run) {
	var ends []float64
	for _, run := range runs {
		if run.hasVoltage() {
			ends = append(ends, run.endVolts())
		}
	}
	if slices.Sort(ends); ends != nil {
		s.Cutoff = units.Round(ends[(len(ends)-1)/2], 2)
		s.Notes = append(s.Notes, fmt.Sprintf("The cut-off is taken as %.2f V, where the runs end; --cutoff sets another.", s.Cutoff))
	}
}

func ambientOf(runs []Run) float64 {
	var all []float64
	for _, run := range runs {
		all = append(all, run.StartCelsius)
	}
	slices.Sort(all)
	return units.Round(all[(len(all)-1)/2], 1) // a run may begin with the last one's heat
}

func (s *Selection) group(runs []Run) {
	assumed := false
	for i := range runs {
		if math.IsNaN(runs[i].StartCelsius) {
			runs[i].StartCelsius, assumed = RoomCelsius, true
		}
	}
	if assumed {
		s.Notes = append(s.Notes, fmt.Sprintf("Runs with no temperature are taken to be at %d °C; --temperature sets another.", RoomCelsius))
	}
	slices.SortStableFunc(runs, func(a, b Run) int { return cmp.Compare(a.StartCelsius, b.StartCelsius) })
	for len(runs) > 0 {
		n := 1
		for n < len(runs) && runs[n].StartCelsius-runs[n-1].StartCelsius <= sameCelsius && runs[n].StartCelsius-runs[0].StartCelsius <= 2*sameCelsius {
			n++
		}
		s.groups, runs = append(s.groups, s.fromFull(runs[:n])), runs[n:]
	}
}

// fromFull sorts runs, steady and slow ones first. It leaves out any that gave
// much less than one as fast, since that began part-full or is another cell's.
func (s *Selection) fromFull(runs []Run) (kept []Run) {
	for _, run := range runs {
		better := slices.IndexFunc(runs, func(other Run) bool {
			return other.PeakAmps() > 0.9*run.PeakAmps() && other.AmpHours() > 1.1*run.AmpHours()
		})
		if better >= 0 && run.Steady() {
			s.leaveOut(run, "it gave %.0f %% less than %s, which was no slower", 100*(1-run.AmpHours()/runs[better].AmpHours()), runs[better].Name)
		} else {
			kept = append(kept, run)
		}
	}
	slices.SortStableFunc(kept, func(a, b Run) int { return cmp.Compare(a.PeakAmps(), b.PeakAmps()) })
	return kept
}

// Runs returns the runs selected, as cut.
func (s *Selection) Runs() []Run { return slices.Concat(s.groups...) }

// BestKind is the default model, unless the runs have no voltages for it.
func (s *Selection) BestKind() Kind {
	if slices.ContainsFunc(s.Runs(), Run.hasVoltage) {
		return KindCircuit
	}
	return KindDiffusion
}

// Fit returns a model, and says which temperatures it could not use.
func (s *Selection) Fit(kind Kind) (m *Model, notes []string, err error) {
	m = &Model{Kind: kind, Cutoff: s.Cutoff, LeastAmps: math.Inf(1)}
	for _, runs := range s.groups {
		p := point{ambientOf(runs), kind.law()}
		if err = p.fit(runs, s.Cutoff); err != nil {
			notes = append(notes, fmt.Sprintf("The runs at %.0f °C are left out of the %s model: %v.", p.celsius, kind, err))
			continue
		}
		m.points = append(m.points, p)
		for _, run := range runs {
			m.LeastAmps, m.MostAmps, m.Simulated = min(m.LeastAmps, run.MeanAmps()), max(m.MostAmps, run.PeakAmps()), m.Simulated || run.Simulated
		}
	}
	if m.points == nil {
		return nil, nil, fault.Inputf("the %s model cannot be fitted: %v; or take another --kind", kind, err)
	}
	// What is returned is what a file would hold, and has passed a file's checks.
	if m, err = Parse("the fit", m.TOML()); err != nil {
		return nil, nil, fault.Inputf("the %s model does not describe these runs; check that they are of one kind of cell\n%v", kind, err)
	}
	return m, notes, nil
}

func needTwoRates(runs []Run) error {
	if runs[len(runs)-1].PeakAmps() < 1.4*runs[0].PeakAmps() {
		return errors.New("it needs discharges at two currents or more, at one temperature; add a run at twice or half the current")
	}
	return nil
}

// apparentOhms is how much lower the fastest run lies than the slowest, for each ampere more.
func apparentOhms(runs []Run) (float64, error) {
	if slices.ContainsFunc(runs, func(r Run) bool { return !r.hasVoltage() }) {
		return 0, errNoVoltage
	}
	if err := needTwoRates(runs); err != nil {
		return 0, err
	}
	const usualOhmAmpHours = 0.1
	slow, fast := runs[0], runs[len(runs)-1]
	at := 0.3 * min(slow.AmpHours(), fast.AmpHours())
	if ohms := (slow.voltsAt(at) - fast.voltsAt(at)) / (fast.MeanAmps() - slow.MeanAmps()); ohms > 0 && fast.Steady() && !math.IsInf(ohms, 0) {
		return ohms, nil
	}
	return usualOhmAmpHours / slow.AmpHours(), nil
}

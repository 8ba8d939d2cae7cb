package manage

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// The manager keeps back a share of the charge that it began with, since the
// gauge counts in steps. To draw more again it wants more to spare, and waits,
// twice as long each time. So it cannot flap between two states.
const (
	keptBack, keptToRise = 0.015, 0.05
	lastRise             = 0.9 // of the lifetime; after that the gauge's steps are too coarse
	firstWait            = 600 // s
)

// Rules is the planner that follows a policy.
type Rules struct {
	*policy.Policy
	threshold float64
	learned   learned
	path      string

	state, ordered int
	inForce        bool
	confirmed      bool // the state has been measured since it was applied
	measuredAny    bool
	ampSeconds     float64 // at the start
	mayRise, wait  float64
	target         float64
	saveErr        error
}

// learned is by how much a device differs from its file, in mA.
type learned struct {
	Format int    `json:"format"`
	Device string `json:"device"`
	// Common is drawn in every state.
	Common float64            `json:"common_ma"`
	States map[string]float64 `json:"states_ma"`
}

// mostLearned is 1000 A, in mA, which is beyond any gauge.
const mostLearned = 1e6

func (l *learned) read(path string) error {
	if err := safefile.ReadJSON(path, "file of learned currents", format, l); err != nil {
		return err
	}
	for _, difference := range append(slices.Collect(maps.Values(l.States)), l.Common) {
		if math.Abs(difference) > mostLearned {
			return fault.Inputf("%s is damaged: no device draws %g mA beside its table", path, difference)
		}
	}
	return nil
}

// NewRules starts from what was learned of this device before, unless told to
// forget it. Differences up to threshold amperes are ignored; zero means 50 µA.
func NewRules(p *policy.Policy, dataDir string, simulated bool, threshold float64, forget bool) (*Rules, error) {
	table := *p.Device
	table.Start = 0 // it is the same device wherever it starts
	name := fmt.Sprintf("%s-%.4x%s.json", text.Slug(table.Name), sha256.Sum256(table.TOML("")), map[bool]string{true: "-simulated"}[simulated])
	r := &Rules{Policy: p, threshold: cmp.Or(threshold, 50e-6), path: filepath.Join(dataDir, "learned", name), state: p.Device.Start, wait: firstWait}
	if !forget {
		if err := r.learned.read(r.path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%w; --forget starts afresh", err)
		}
	}
	if r.learned.Format, r.learned.Device = format, table.Name; r.learned.States == nil {
		r.learned.States = map[string]float64{}
	}
	return r, nil
}

// Outline implements Planner.
func (r *Rules) Outline() Outline {
	plenty := policy.Situation{State: r.state, Currents: r.currents(), Supply: policy.Counted(math.MaxFloat32)}
	return Outline{Name: r.Name, MostAmps: slices.Max(r.Device.Currents()), Target: r.Decide(plenty).Target}
}

func (r *Rules) currents() []float64 {
	const least = 1e-9
	amps := r.Device.Currents()
	for i := range amps {
		if amps[i] += r.learned.Common / 1000; len(r.learned.States) > 0 {
			amps[i] += r.learned.States[r.Device.Describe(i)] / 1000
		}
		amps[i] = max(least, amps[i])
	}
	return amps
}

// learn puts a difference that comes with a new state down to that state. One
// that comes at any other time, as a resistor's does, will be in every state.
func (r *Rules) learn(measured float64) (news string) {
	if math.IsNaN(measured) {
		return ""
	}
	difference, fresh := measured-r.currents()[r.state], !r.confirmed && r.measuredAny
	if r.confirmed, r.measuredAny = true, true; math.Abs(difference) <= r.threshold {
		return ""
	}
	if fresh {
		r.learned.States[r.Device.Describe(r.state)] += 1000 * difference
	} else {
		r.learned.Common += 1000 * difference
	}
	r.saveErr = safefile.WriteJSON(r.path, r.learned)
	return fmt.Sprintf("the device drew %+.3f mA beside the table; ", 1000*difference)
}

// sparing is a supply of which some charge is not to be planned with.
type sparing struct {
	policy.Supply
	ampSeconds float64
}

func (s sparing) Gives(seconds float64) float64 {
	return s.Supply.Gives(seconds) - s.ampSeconds/seconds
}

// Plan implements Planner.
func (r *Rules) Plan(s Status) Order {
	news, currents := r.learn(s.MeanAmps), r.currents()
	if r.ampSeconds == 0 {
		r.ampSeconds = currents[r.state] * s.Supply.Lasts(currents[r.state])
	}
	decide := func(from int, kept float64) policy.Decision {
		return r.Decide(policy.Situation{State: from, Currents: currents, Supply: sparing{s.Supply, kept * r.ampSeconds}, Elapsed: s.Elapsed})
	}
	d := decide(r.state, keptBack)
	if r.target = max(r.target, d.Target); r.inForce && d.Amps >= currents[r.state] {
		d = r.riseOrStay(d, s, currents, decide)
	}
	if d.Lifetime >= d.Target && d.Target > 0 {
		d.Alert = "" // only what is kept back is missing
	}
	if r.ordered = d.State; r.saveErr != nil {
		d.Alert = cmp.Or(d.Alert, "what was learned could not be kept: "+r.saveErr.Error())
	}
	if d.State != r.state {
		r.mayRise = s.Elapsed + r.wait
	}
	why := news + d.Path
	if d.GaveWay != nil {
		why += "; gave way: " + strings.Join(d.GaveWay, ", ")
	}
	load := loadprofile.Profile{Seconds: []float64{0}, Amps: []float64{r.Device.States[d.State].Amps}}
	return Order{Choices: r.Device.Choices(d.State), Amps: d.Amps, Load: load, Lifetime: d.Lifetime, Target: d.Target, Why: why, Alert: d.Alert}
}

// riseOrStay goes back towards the device's first state when there is charge to spare.
func (r *Rules) riseOrStay(d policy.Decision, s Status, currents []float64, decide func(int, float64) policy.Decision) policy.Decision {
	if s.Elapsed >= r.mayRise && s.Elapsed < cmp.Or(lastRise*r.target, math.Inf(1)) {
		if up := decide(r.Device.Start, keptToRise); up.Amps > currents[r.state] && up.Path == d.Path && decide(up.State, keptBack).State == up.State {
			r.wait *= 2
			return up
		}
	}
	if d.State != r.state {
		d.State, d.Amps, d.Lifetime = r.state, currents[r.state], s.Elapsed+s.Supply.Lasts(currents[r.state])
	}
	return d
}

// Applied implements Planner.
func (r *Rules) Applied() {
	r.confirmed = r.confirmed && r.ordered == r.state
	r.state, r.inForce = r.ordered, true
}

// Learned describes what is known beyond the device's file, and where that is kept.
func (r *Rules) Learned() (summary, path string) {
	if r.learned.Common == 0 && len(r.learned.States) == 0 {
		return "", ""
	}
	return fmt.Sprintf("%+.3f mA in every state, and corrections to %d states", units.Round(r.learned.Common, 3), len(r.learned.States)), r.path
}

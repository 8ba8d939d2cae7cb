package instruments

import (
	"context"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/units"
)

// eloadFamily is what differs between the makers of electronic loads.
type eloadFamily struct {
	identity *regexp.Regexp
	dialect  scpi.Dialect
	models   map[string]eloadModel // by name, without a final "+"
	remote   string                // the command without which it takes no setting, if any
	level    string                // the header of the current
	sense    string                // the header of remote sensing
	// arm selects constant current, a range of that many amperes, and the cut-off.
	arm func(span, cutoff float64) []scpi.Setting
	// trips names the bits of STAT:QUES:COND?, if it has that.
	trips map[int]string
	// readsOnHighRange says that the limit of a reading ignores the range in use.
	readsOnHighRange bool
}

// eloadModel holds ratings. A current is right to 0.05 % plus floor of the range.
type eloadModel struct{ lowAmps, highAmps, volts, watts, floor float64 }

const (
	eloadShare = 0.0005
	// Settings read back rounded: to 1 mA, and on some to 10 mV.
	eloadAmpsStep, eloadVoltsStep = 0.001, 0.01
)

// eload drives an electronic load at constant current.
type eload struct {
	base
	family   eloadFamily
	rating   eloadModel
	fourWire bool
	armed    Demand  // zero unless this driver switched it on
	span     float64 // the range in use, in amperes
}

func registerEload(name string, f eloadFamily) {
	register(driver{name: name, roles: []string{roleLoad}, fourWire: true, open: f.open})
}

func (f eloadFamily) open(ctx context.Context, p port) (Instrument, error) {
	b, err := connect(ctx, p, f.dialect, f.identity)
	if err != nil {
		return nil, err
	}
	m, known := f.models[strings.TrimSuffix(b.model, "+")]
	if !known {
		return nil, b.conn.Errorf("the ranges of the model %.40q are not known; use the manual driver, or one of %s", b.model, strings.Join(slices.Sorted(maps.Keys(f.models)), ", "))
	}
	b.can = Abilities{
		// Below this the setting may be out by more than a fifth.
		MinCurrent: units.FromAmps(5 * m.floor * m.lowAmps), MaxCurrent: units.FromAmps(m.highAmps),
		MaxVoltage: units.FromVolts(m.volts), MaxPower: units.FromWatts(m.watts), Pace: 300 * time.Millisecond,
	}
	l := &eload{base: b, family: f, rating: m, fourWire: p.FourWire, span: m.highAmps}
	return l, l.takeControl(ctx)
}

// takeControl is repeated before each use, since the Local key undoes it.
func (l *eload) takeControl(ctx context.Context) error {
	if l.family.remote == "" {
		return nil
	}
	return l.conn.Send(ctx, l.family.remote)
}

func (l *eload) level(d Demand) scpi.Setting {
	return scpi.Value(l.family.level, units.Amps(d.Current), eloadAmpsStep)
}

func (l *eload) Sink(ctx context.Context, d Demand) error {
	if err := d.check(l.can); err != nil {
		return err
	}
	if units.Amps(d.peak())*units.Volts(d.Cutoff) > l.rating.watts {
		return fault.Inputf("%s at %s is more than the load's %s; ask for less current", units.FormatCurrent(d.peak()), units.FormatVoltage(d.Cutoff), units.FormatPower(l.can.MaxPower))
	}
	if d.continues(l.armed) {
		on, err := l.conn.Bool(ctx, ":INP?")
		if err != nil {
			return err
		}
		if on {
			return l.changeLevel(ctx, d)
		}
	}
	if err := l.arm(ctx, d); err != nil {
		return err
	}
	if err := l.switchOn(ctx, d); err != nil {
		return err
	}
	l.armed = Demand{Current: d.Current, Peak: d.peak(), Cutoff: d.Cutoff}
	return nil
}

func (l *eload) changeLevel(ctx context.Context, d Demand) error {
	if err := l.takeControl(ctx); err != nil {
		return err
	}
	if err := l.conn.Set(ctx, l.level(d)); err != nil {
		return err
	}
	l.armed.Current = d.Current
	return nil
}

// arm makes every setting with the input off, since a change of mode drops the guard.
func (l *eload) arm(ctx context.Context, d Demand) error {
	if err := l.Off(ctx); err != nil {
		return err
	}
	if l.span = l.rating.lowAmps; units.Amps(d.peak()) > l.span {
		l.span = l.rating.highAmps
	}
	return l.conn.Apply(ctx, slices.Concat(
		[]scpi.Setting{scpi.Do("*CLS"), scpi.Switch(l.family.sense, l.fourWire)},
		l.family.arm(l.span, units.Volts(d.Cutoff)),
		[]scpi.Setting{l.level(d)},
	)...)
}

func (l *eload) switchOn(ctx context.Context, d Demand) error {
	if on, err := l.tryOn(ctx); on || err != nil {
		return err
	}
	// Either the command is lost, or the cell sags to the cut-off at once, which
	// is for Measure to report. Starting from no current tells them apart.
	if err := l.conn.Apply(ctx, l.level(Demand{})); err != nil {
		return err
	}
	on, err := l.tryOn(ctx)
	if err != nil {
		return err
	}
	if on {
		return l.conn.Set(ctx, l.level(d))
	}
	if err := l.checkTrips(ctx); err != nil {
		return err
	}
	volts, err := l.conn.Reading(ctx, ":MEAS:VOLT?")
	if err == nil && volts > units.Volts(d.Cutoff)+eloadVoltsStep {
		return l.conn.Errorf("its input does not stay on, although the pack is at %s; check that its panel is not locked or in a menu", units.FormatVoltage(units.FromVolts(volts)))
	}
	return err
}

func (l *eload) tryOn(ctx context.Context) (on bool, err error) {
	if err := l.conn.Send(ctx, ":INP ON"); err != nil {
		return false, err
	}
	return l.conn.Bool(ctx, ":INP?")
}

// checkTrips keeps a load that protects itself from passing for an empty cell.
func (l *eload) checkTrips(ctx context.Context) error {
	if l.family.trips == nil {
		return nil
	}
	status, err := l.conn.Number(ctx, ":STAT:QUES:COND?")
	if err != nil {
		return err
	}
	for _, bit := range slices.Sorted(maps.Keys(l.family.trips)) {
		if int64(status)>>bit&1 != 0 {
			return l.conn.Errorf("the load has stopped for %s; remove the cause, and clear it on the panel", l.family.trips[bit])
		}
	}
	return nil
}

func (l *eload) Measure(ctx context.Context) (Reading, error) {
	volts, err := l.conn.Reading(ctx, ":MEAS:VOLT?")
	if err != nil {
		return Reading{}, err
	}
	amps, err := l.conn.Reading(ctx, ":MEAS:CURR?")
	if err != nil {
		return Reading{}, err
	}
	floor := l.rating.floor * l.span
	if l.family.readsOnHighRange {
		floor = l.rating.floor * l.rating.highAmps
	}
	r := Reading{Voltage: units.FromVolts(volts), Current: units.FromAmps(-amps), Accuracy: Accuracy{eloadShare, units.FromAmps(floor)}}
	if l.armed == (Demand{}) {
		return r, nil
	}
	// Both the setting and the reading may be out by their limits.
	wanted := units.Amps(l.armed.Current)
	starved := amps < 0.98*wanted-floor-l.rating.floor*l.span
	if !starved && math.Abs(amps) > floor {
		return r, nil
	}
	on, err := l.conn.Bool(ctx, ":INP?")
	if r.Limited = starved || !on || r.Voltage <= l.armed.Cutoff; err == nil && r.Limited {
		err = l.checkTrips(ctx)
	}
	if err != nil {
		return Reading{}, err
	}
	return r, nil
}

func (l *eload) Off(ctx context.Context) error {
	l.armed = Demand{}
	// These wait for nothing, so they go out even if the caller has given up.
	regardless := context.WithoutCancel(ctx)
	_ = l.takeControl(regardless) // if the link is down, the next line says so
	if err := l.conn.Send(regardless, ":INP OFF"); err != nil {
		return err
	}
	if on, err := l.conn.Bool(ctx, ":INP?"); err != nil || !on {
		return err
	}
	if err := l.takeControl(ctx); err != nil {
		return err
	}
	return l.conn.Set(ctx, scpi.Word(":INP", "OFF"))
}

// eloadRange selects a range. Some loads read it back with their overrange.
func eloadRange(header string, span float64) scpi.Setting { return scpi.Value(header, span, span/10) }

package manage

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/units"
)

// settling is how long the gauge's current still shows some of the state before.
const settling = 2*ds2780.ConversionTime + time.Second/2

// loop is the manager's state between samples.
type loop struct {
	Job
	ctx       context.Context
	simulated bool
	model     *battery.Model
	state     battery.State
	log       decisionLog

	inForce            []policy.Choice // nil until an order has been applied
	last, due, settled time.Duration
	sum                float64 // of the readings since the last decision
	readings           int
	lastWarning        string
}

// steer takes each sample of the run.
func (l *loop) steer(dir string, s bench.Sample) (out bench.Steering, err error) {
	if g := s.Gauge; g != nil {
		l.follow(s.Elapsed, g)
		if s.Elapsed >= l.due {
			out.Note, err = l.decide(dir, s.Elapsed, g)
		}
	}
	if load, standsIn := l.Apply.(*BenchLoad); standsIn {
		out.Current = units.FromAmps(load.amps)
	}
	return out, err
}

func (l *loop) follow(now time.Duration, g *ds2780.Reading) {
	amps := -units.Amps(g.Current)
	if l.model != nil && l.state == nil {
		l.state = l.model.Rested(units.Celsius(g.Temperature), 1-float64(g.RARC)/100)
	} else if l.model != nil {
		l.state.Draw(amps, (now - l.last).Seconds())
	}
	if l.last = now; l.inForce != nil && now >= l.settled && !g.Saturated {
		l.sum, l.readings = l.sum+amps, l.readings+1
	}
}

func (l *loop) status(now time.Duration, g *ds2780.Reading) Status {
	s := Status{
		Elapsed: now.Seconds(), Volts: units.Volts(g.Voltage), MeanAmps: math.NaN(),
		Supply: policy.Counted(units.MilliAmpHours(g.RAAC) / 1000), Model: l.model, State: l.state,
	}
	if l.readings > 0 {
		s.MeanAmps = l.sum / float64(l.readings)
	}
	if l.model != nil {
		s.Supply = policy.Modelled(l.model, l.state)
	}
	return s
}

func (l *loop) decide(dir string, now time.Duration, g *ds2780.Reading) (note bench.Note, err error) {
	status := l.status(now, g)
	l.sum, l.readings, l.due = 0, 0, now.Truncate(l.Interval)+l.Interval
	order := l.Planner.Plan(status)
	entry := newEntry(status, order, l.simulated)
	warning := order.Alert
	if entry.Changed = !slices.Equal(order.Choices, l.inForce); !entry.Changed {
		l.Planner.Applied()
	} else if err := l.Apply.Apply(l.ctx, order); err != nil {
		entry.Applied, entry.Error = false, err.Error()
		warning = fmt.Sprintf("%s was NOT applied: %v", entry.Words(), err)
	} else {
		l.Planner.Applied()
		l.inForce, l.settled = order.Choices, now+settling+l.Apply.Takes()
		note.Text = fmt.Sprintf("%s, at %s: %s.", entry.Words(), units.FormatCurrent(units.FromAmps(order.Amps)), order.Why)
	}
	// An alert's figures change all the time, so only its coming is news.
	if kind := entry.Error + fmt.Sprint(warning != ""); kind != l.lastWarning {
		if l.lastWarning = kind; warning != "" {
			note = bench.Note{Text: strings.TrimSpace(warning + ". " + note.Text), Warning: true}
		}
	}
	if note.Text != "" {
		note.Text = "At " + units.FormatDuration(now.Round(time.Second)) + ": " + note.Text
	}
	if l.OnDecision != nil {
		l.OnDecision(entry)
	}
	return note, l.log.append(dir, entry)
}

package bench

import (
	"math"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// announce passes a sample on, and to a controller too unless the step is over.
func (r *run) announce(p *progress, o observation, paused, over bool) error {
	if r.events == nil && r.Steer == nil {
		return nil
	}
	s := Sample{
		Elapsed: o.at.Sub(r.began), Gauge: o.gauge, Delivered: units.FromMilliAmpHours(r.tally.stepMAh),
		TimeLeft: -1, ModelTimeLeft: r.tally.modelTimeLeft(), Paused: paused,
	}
	if o.gauge != nil {
		s.TimeLeft = r.tally.timeLeft(o.gauge.RAAC)
	}
	s.Progress = r.share(p, o, s.TimeLeft)
	if r.events.send(s); r.Steer == nil || over {
		return nil
	}
	answer, err := r.Steer(r.log.Dir(), s)
	if p.steered = max(0, answer.Current); answer.Note.Text != "" {
		r.note(answer.Note.Warning, "%s", answer.Note.Text)
	}
	return fault.As(fault.Hardware, err)
}

// share estimates how much of a step is done, by whichever end looks nearest.
func (r *run) share(p *progress, o observation, timeLeft time.Duration) (share float64) {
	u, elapsed := p.until, o.at.Sub(p.began)
	towards := func(done, whole float64) {
		if whole > 0 && !math.IsNaN(done) {
			share = max(share, min(1, math.Abs(done)/whole))
		}
	}
	towards(elapsed.Seconds(), u.Time.Seconds())
	towards(r.tally.stepMAh, units.MilliAmpHours(u.Charge))
	towards(r.tally.stepWh, units.WattHours(u.Energy))
	towards(units.Amps(u.Current.Level), math.Abs(o.amps()))
	if p.cursor != nil {
		towards(elapsed.Seconds(), float64(p.cursor.Times)*p.cursor.period.Seconds())
	}
	if o.gauge != nil && (u.Voltage.Direction != profiles.Unused || u.Flags != 0) {
		if timeLeft >= 0 {
			towards(elapsed.Seconds(), (elapsed + timeLeft).Seconds())
		} else if p.Action == profiles.Charge {
			towards(float64(o.gauge.RARC), 100)
		}
	}
	return share
}

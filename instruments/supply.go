package instruments

import (
	"context"
	"errors"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	supplyFloats = "it holds the cell at the charge voltage for ever if the computer dies"
	// supplyGuardVolts is how far above the offer an over-voltage trip is set.
	supplyGuardVolts = 0.1
	// supplyGuardAmps keeps an over-current trip clear of the limit, at which a charge runs.
	supplyGuardAmps = 0.2
	// Settings are kept to whole steps, so half a step
	// tells a setting that was taken from one that was not.
	supplyVoltStep, supplyAmpStep           = 10 * physic.MilliVolt, physic.MilliAmpere
	supplyVoltTolerance, supplyAmpTolerance = 0.005, 0.0005
)

// supplyRating is one channel of a bench supply.
type supplyRating struct {
	volts, amps float64
	accuracy    Accuracy
}

// supplyChannel returns the number and the rating of the configured channel.
func supplyChannel(p port, model string, channels []supplyRating) (int, supplyRating, error) {
	n := max(1, p.Channel)
	if n > len(channels) {
		return 0, supplyRating{}, fault.Inputf("the %s has no channel %d that can charge a pack; give 1 to %d", model, n, len(channels))
	}
	return n, channels[n-1], nil
}

func (r supplyRating) abilities(pace time.Duration, caution string) Abilities {
	return Abilities{
		MinCurrent: r.accuracy.Floor, // below it the error is more than the setting
		MaxCurrent: units.FromAmps(r.amps),
		MaxVoltage: units.FromVolts(r.volts),
		MaxPower:   units.FromWatts(r.volts * r.amps),
		Pace:       pace, Caution: caution,
	}
}

// measure takes a reading, and refuses one that the channel cannot have made.
func (r supplyRating) measure(ctx context.Context, s supplyDriver, number func(context.Context, string) (float64, error), voltsQuery, ampsQuery string) (Reading, error) {
	volts, err := number(ctx, voltsQuery)
	if err != nil {
		return Reading{}, err
	}
	amps, err := number(ctx, ampsQuery)
	if err != nil {
		return Reading{}, err
	}
	limited, err := s.mode(ctx) // last, so that it vouches for both
	if err != nil {
		return Reading{}, err
	}
	if !(volts > -1 && volts < 2*r.volts && amps > -r.amps && amps < 2*r.amps) {
		return Reading{}, fault.Hardwaref("the supply reads %g V and %g A, which is beyond its range; check the cable and the polarity of the leads", volts, amps)
	}
	return Reading{Voltage: units.FromVolts(volts), Current: units.FromAmps(amps), Accuracy: r.accuracy, Limited: limited}, nil
}

// supplyLevels is an offer as a supply can set it. Zero stands for off.
type supplyLevels struct{ volts, amps float64 }

// supplyDriver is what differs between supplies when an offer is made.
type supplyDriver interface {
	Output
	// mode fails if the output is not on, and says whether it holds its voltage.
	mode(ctx context.Context) (limited bool, err error)
	// arm sets the guards and the levels, and reads them back.
	arm(ctx context.Context, from, to supplyLevels) error
	switchOn(ctx context.Context) error
}

// supplyOffer takes a supply from the levels in now to an offer.
func supplyOffer(ctx context.Context, s supplyDriver, now *supplyLevels, o Offer) error {
	if err := errors.Join(ctx.Err(), s.Abilities().within(o.Current, o.Voltage)); err != nil {
		return err
	}
	// The voltage rounds down, since a cell must never get more than was offered.
	to := supplyLevels{units.Volts(o.Voltage / supplyVoltStep * supplyVoltStep), units.Amps((o.Current + supplyAmpStep/2) / supplyAmpStep * supplyAmpStep)}
	var err error
	if *now == (supplyLevels{}) {
		// Somebody may have left it on, at any level.
		if err = s.Off(ctx); err != nil {
			return err
		}
		if err = s.arm(ctx, to, to); err == nil {
			err = s.switchOn(ctx)
		}
	} else if _, err = s.mode(ctx); err == nil { // a new level must not undo a trip
		err = s.arm(ctx, *now, to)
	}
	if err != nil {
		return errors.Join(err, s.Off(ctx))
	}
	*now = to
	return nil
}

const supplyFoundOff = "its output is off: a protection tripped, its power failed, or somebody pressed a key; check the pack and the leads"

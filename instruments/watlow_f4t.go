package instruments

import (
	"context"
	"errors"
	"regexp"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() { register(driver{name: "watlow-f4t", roles: []string{roleChamber}, open: openWatlow}) }

var watlowIdentity = regexp.MustCompile(`^"?WATLOW ELECTRIC`)

// watlow drives the first control loop of an F4T. That event output 1 starts
// the chamber holds for some makers' cabinets, and is unconfirmed for the rest.
type watlow struct{ base }

func openWatlow(ctx context.Context, p port) (Instrument, error) {
	// A setting takes a while to read back.
	b, err := connect(ctx, p, scpi.Dialect{Gap: 250 * time.Millisecond, NoErrorQueue: true}, watlowIdentity)
	if err != nil {
		return nil, err
	}
	b.can.Caution = chamberHolds
	return &watlow{b}, nil
}

// set makes a setting, allowing for the slowest controllers, which take 2 s.
func (w *watlow) set(ctx context.Context, s scpi.Setting) error {
	const polls = 8
	err := w.conn.Send(ctx, s.Command)
	for i := 0; i < polls && err == nil; i++ {
		var answer string
		if answer, err = w.conn.Query(ctx, s.Query); err == nil && s.Took(answer) {
			return nil
		}
	}
	if err != nil {
		return err
	}
	return w.conn.Set(ctx, s)
}

func (w *watlow) aim(ctx context.Context, celsius float64) error {
	if err := w.set(ctx, scpi.Word(":UNIT:TEMPERATURE", "C")); err != nil {
		return err
	}
	return w.set(ctx, scpi.Value(":SOURCE:CLOOP1:SPOINT", celsius, chamberTolerance))
}

func (w *watlow) Hold(ctx context.Context, t physic.Temperature) error {
	celsius, err := chamberSetPoint(t)
	if err == nil {
		err = w.aim(ctx, celsius)
	}
	if err != nil {
		return err
	}
	return w.set(ctx, scpi.Word(":OUTPUT1:STATE", "ON"))
}

// Temperature asks for the unit each time, as a restart may bring °F back.
func (w *watlow) Temperature(ctx context.Context) (physic.Temperature, error) {
	unit, err := w.conn.Query(ctx, ":UNIT:TEMPERATURE?")
	if err != nil {
		return 0, err
	}
	degrees, err := w.conn.Number(ctx, ":SOURCE:CLOOP1:PVALUE?")
	if err != nil {
		return 0, err
	}
	switch strings.ToUpper(strings.Trim(unit, `"`)) {
	case "C":
		return chamberAir(w.conn, degrees)
	case "F":
		return chamberAir(w.conn, (degrees-32)/1.8)
	}
	return 0, w.conn.Errorf("it gives its unit as %.60q, which is neither C nor F", unit)
}

// Standby also aims at room temperature, for a cabinet that the output does not stop.
func (w *watlow) Standby(ctx context.Context) error {
	const room = 25
	ctx = context.WithoutCancel(ctx)
	return errors.Join(w.set(ctx, scpi.Word(":OUTPUT1:STATE", "OFF")), w.aim(ctx, room))
}

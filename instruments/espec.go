package instruments

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/text"
)

func init() { register(driver{name: "espec", roles: []string{roleChamber}, open: openEspec}) }

// espec drives a P300 or an SCP-220, which answers every command.
type espec struct {
	base
	holding bool
}

func openEspec(ctx context.Context, p port) (Instrument, error) {
	// The pause that it needs is unconfirmed.
	e := &espec{base: base{conn: scpi.New(p.link, p.Clock, scpi.Dialect{End: "\r\n", Gap: 500 * time.Millisecond, Identify: "ROM?", NoErrorQueue: true})}}
	rom, err := e.conn.Identity(ctx)
	if err != nil {
		return nil, err
	}
	// The firmware's name has no fixed form, so the shape of another answer is the proof.
	if _, err := e.temperatures(ctx); err != nil {
		return nil, fmt.Errorf("%w; check the address and the driver", err)
	}
	e.identity, e.can.Caution = "ESPEC,"+text.Line(rom), chamberHolds
	return e, nil
}

func (e *espec) ask(ctx context.Context, command string) (string, error) {
	answer, err := e.conn.Query(ctx, command)
	if why, refused := strings.CutPrefix(answer, "NA:"); refused {
		return "", e.conn.Errorf("it refused %q with %.60q; check its alarms, its range, and that remote control is not locked out", command, why)
	}
	return answer, err
}

func (e *espec) order(ctx context.Context, command string) error {
	answer, err := e.ask(ctx, command)
	if err == nil && !strings.HasPrefix(answer, "OK") {
		err = e.conn.Errorf("it answered %q with %.60q instead of OK", command, answer)
	}
	return err
}

// temperatures returns the air, the set point, and the high and low limits.
func (e *espec) temperatures(ctx context.Context) (celsius [4]float64, err error) {
	answer, err := e.ask(ctx, "TEMP?")
	if err != nil {
		return celsius, err
	}
	fields := strings.Split(answer, ",")
	if len(fields) != len(celsius) {
		return celsius, e.conn.Errorf("it answered TEMP? with %.60q, which is not four temperatures", answer)
	}
	for i := 0; i < len(fields) && err == nil; i++ {
		celsius[i], err = e.conn.Parse("TEMP?", fields[i])
	}
	return celsius, err
}

// monitor leaves out the humidity, which may be empty or missing.
func (e *espec) monitor(ctx context.Context) (celsius float64, mode string, alarms int, err error) {
	answer, err := e.ask(ctx, "MON?")
	if err != nil {
		return 0, "", 0, err
	}
	fields := strings.Split(strings.ReplaceAll(answer, " ", ""), ",")
	last := len(fields) - 1
	if alarms, err = strconv.Atoi(fields[last]); err != nil || last < 2 {
		return 0, "", 0, e.conn.Errorf("it answered MON? with %.60q, which is not its state", answer)
	}
	celsius, err = e.conn.Parse("MON?", fields[0])
	return celsius, fields[last-1], alarms, err
}

func (e *espec) enter(ctx context.Context, want string) error {
	if err := e.order(ctx, "MODE,"+want); err != nil {
		return err
	}
	_, mode, _, err := e.monitor(ctx)
	if err == nil && mode != want {
		err = e.conn.Errorf("it is in mode %.20q instead of %s; check its alarms", mode, want)
	}
	return err
}

func (e *espec) Hold(ctx context.Context, t physic.Temperature) error {
	const margin = 10 // kelvin
	celsius, err := chamberSetPoint(t)
	if err != nil {
		return err
	}
	now, err := e.temperatures(ctx)
	if err != nil {
		return err
	}
	// The limits stop the chamber, so they must take in the way there too.
	high, low := math.Ceil(max(celsius, now[0])+margin), math.Floor(min(celsius, now[0])-margin)
	command := fmt.Sprintf("TEMP, S%.1f H%.1f L%.1f", celsius, high, low)
	if err := e.order(ctx, command); err != nil {
		return err
	}
	if now, err = e.temperatures(ctx); err != nil {
		return err
	}
	if max(math.Abs(now[1]-celsius), math.Abs(now[2]-high), math.Abs(now[3]-low)) > chamberTolerance {
		return e.conn.Errorf("it did not take %q: it reads back %v; check that its panel is not locked", command, now[1:])
	}
	err = e.enter(ctx, "CONSTANT")
	e.holding = err == nil
	return err
}

func (e *espec) Temperature(ctx context.Context) (physic.Temperature, error) {
	celsius, mode, alarms, err := e.monitor(ctx)
	switch {
	case err != nil:
		return 0, err
	case alarms > 0:
		return 0, e.conn.Errorf("it has an alarm, at %g °C; see its panel", celsius)
	case e.holding && mode != "CONSTANT":
		return 0, e.conn.Errorf("it has stopped holding the temperature, and is in mode %.20q; see its panel", mode)
	}
	return chamberAir(e.conn, celsius)
}

func (e *espec) Standby(ctx context.Context) error {
	e.holding = false
	return e.enter(context.WithoutCancel(ctx), "STANDBY")
}

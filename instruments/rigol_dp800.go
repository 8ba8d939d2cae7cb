package instruments

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "rigol-dp800", roles: []string{roleSource}, channels: 3, open: openDP800})
}

var (
	dp800Identity = regexp.MustCompile(`^RIGOL.*,DP8(11|21|31|32)A?$`)
	// The accuracies are those of reading back, in the performance verification manual.
	dp832Accuracy = Accuracy{0.0015, 5 * physic.MilliAmpere}
	dp821Accuracy = Accuracy{0.0015, 10 * physic.MilliAmpere}
	dp800Models   = map[string][]supplyRating{
		"DP811": {{20, 5, Accuracy{0.001, 10 * physic.MilliAmpere}}}, // what both of its ranges can give
		"DP821": {{60, 1, dp821Accuracy}, {8, 10, dp821Accuracy}},
		// The third channel is negative.
		"DP831": {{8, 5, Accuracy{0.002, 10 * physic.MilliAmpere}}, {30, 2, Accuracy{0.001, 5 * physic.MilliAmpere}}},
		"DP832": {{30, 3, dp832Accuracy}, {30, 3, dp832Accuracy}, {5, 3, dp832Accuracy}},
	}
)

// dp800 names its channel in every command, since a key on the panel changes
// the selected one.
type dp800 struct {
	base
	rating  supplyRating
	channel int
	levels  supplyLevels
}

func openDP800(ctx context.Context, p port) (Instrument, error) {
	b, err := connect(ctx, p, scpi.Dialect{}, dp800Identity)
	if err != nil {
		return nil, err
	}
	d := &dp800{base: b}
	if d.channel, d.rating, err = supplyChannel(p, b.model, dp800Models[strings.TrimSuffix(b.model, "A")]); err != nil {
		return nil, err
	}
	d.can = d.rating.abilities(500*time.Millisecond, supplyFloats)
	if b.model == "DP832" { // it sets a current less well than it reads one
		d.can.MinCurrent = 10 * physic.MilliAmpere
	}
	return d, nil
}

func (d *dp800) query(header string) string { return fmt.Sprintf("%s? CH%d", header, d.channel) }

// here turns a setting of the selected channel into one of this channel.
func (d *dp800) here(s scpi.Setting) scpi.Setting {
	header, value, _ := strings.Cut(s.Command, " ")
	s.Command, s.Query = fmt.Sprintf("%s CH%d,%s", header, d.channel, value), d.query(header)
	return s
}

func (d *dp800) Supply(ctx context.Context, o Offer) error { return supplyOffer(ctx, d, &d.levels, o) }

func (d *dp800) guards(l supplyLevels) []scpi.Setting {
	return []scpi.Setting{
		d.here(scpi.Value(":OUTP:OVP:VAL", l.volts+supplyGuardVolts, supplyVoltTolerance)),
		d.here(scpi.Value(":OUTP:OCP:VAL", min(l.amps+supplyGuardAmps, 1.1*d.rating.amps), supplyAmpTolerance)),
	}
}

func (d *dp800) arm(ctx context.Context, from, to supplyLevels) error {
	// While the levels move, the guards must clear both the old and the new.
	wide := supplyLevels{max(from.volts, to.volts), max(from.amps, to.amps)}
	settings := append(d.guards(wide),
		scpi.Value(fmt.Sprintf(":SOUR%d:VOLT", d.channel), to.volts, supplyVoltTolerance),
		scpi.Value(fmt.Sprintf(":SOUR%d:CURR", d.channel), to.amps, supplyAmpTolerance))
	if wide != to {
		settings = append(settings, d.guards(to)...)
	}
	return d.conn.Apply(ctx, settings...)
}

func (d *dp800) switchOn(ctx context.Context) error {
	var settings []scpi.Setting
	for _, guard := range []string{":OUTP:OVP", ":OUTP:OCP"} {
		forget := scpi.Setting{Command: fmt.Sprintf("%s:CLEAR CH%d", guard, d.channel), Query: d.query(guard + ":QUES"), Took: func(answer string) bool { return !dp800Tripped(answer) }}
		settings = append(settings, forget, d.here(scpi.Word(guard, "ON")))
	}
	if err := d.conn.Apply(ctx, settings...); err != nil {
		return err
	}
	err := d.conn.Apply(ctx, d.here(scpi.Word(":OUTP", "ON")))
	if err != nil {
		if trip := d.trip(ctx); trip != nil {
			return trip
		}
	}
	return err
}

func dp800Tripped(answer string) bool { return answer == "YES" || answer == "ON" || answer == "1" }

// trip names the protection that has switched the output off, if it can find one.
func (d *dp800) trip(ctx context.Context) error {
	for _, guard := range [][2]string{{":OUTP:OVP:QUES", "voltage"}, {":OUTP:OCP:QUES", "current"}} {
		if answer, err := d.conn.Query(ctx, d.query(guard[0])); err == nil && dp800Tripped(answer) {
			return d.conn.Errorf("its over-%s protection tripped and switched the output off; check the pack's voltage and the leads", guard[1])
		}
	}
	return nil
}

func (d *dp800) mode(ctx context.Context) (limited bool, err error) {
	on, err := d.conn.Bool(ctx, d.query(":OUTP"))
	if err != nil {
		return false, err
	}
	if !on {
		if err := d.trip(ctx); err != nil {
			return false, err
		}
		return false, d.conn.Errorf(supplyFoundOff)
	}
	mode, err := d.conn.Query(ctx, d.query(":OUTP:MODE"))
	if err == nil && mode != "CC" && mode != "CV" && mode != "UR" {
		err = d.conn.Errorf("it gives its mode as %.60q, which is none of CC, CV and UR", mode)
	}
	// Unregulated, as with a pack above the set voltage, it is not driving its current either.
	return mode != "CC", err
}

func (d *dp800) Measure(ctx context.Context) (Reading, error) {
	return d.rating.measure(ctx, d, d.conn.Number, d.query(":MEAS:VOLT"), d.query(":MEAS:CURR"))
}

func (d *dp800) Off(ctx context.Context) error {
	d.levels = supplyLevels{}
	return d.conn.Set(context.WithoutCancel(ctx), d.here(scpi.Word(":OUTP", "OFF")))
}

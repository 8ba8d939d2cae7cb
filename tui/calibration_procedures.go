package tui

import (
	"context"
	"fmt"

	"github.com/gaugebench/gaugebench/calibrate"
)

// calProcedure is something that the Calibrate screen can guide a user through.
type calProcedure struct {
	name, purpose, takes string
	connect              string // besides the wiring of the reference
	forces, heats        bool   // it needs a reference current, a chamber
	// The usual settings, as typed.
	conversions, tolerance string
	parseTolerance         func(string) (float64, error)
	register, unit         string
	// adjust is nil for the self-test. It returns the register before and after.
	adjust func(context.Context, calibrate.Setup, calSettings) (r calibrate.Result, before, after string, err error)
}

var calProcedures = []*calProcedure{
	{
		name: "Self-test", takes: "seconds", purpose: "Checks the board, and names the likely pin or part of any fault. Writes nothing.",
		connect: "Connect only the 1-Wire adapter, to DQ and PACK-, with no load on the pack.",
	},
	{
		name: "Gain", takes: "100 s", purpose: "Corrects the current reading against a reference. Every pack needs this one.",
		connect: "Have the cell at about half charge.", forces: true,
		conversions: "8", tolerance: "1 %", parseTolerance: calPercent, register: "RSGAIN", unit: "%",
		adjust: func(ctx context.Context, s calibrate.Setup, o calSettings) (calibrate.Result, string, string, error) {
			r, err := calibrate.Gain(ctx, s, calibrate.GainOptions{Current: o.current, Conversions: o.conversions, Tolerance: o.tolerance})
			return r.Result, r.Before.String(), r.After.String(), err
		},
	},
	{
		name: "Offset", takes: "4 min", purpose: "Cancels what the gauge counts when no current flows. Needs no instruments.",
		connect:     "Connect the 1-Wire adapter to DQ and PACK-. No current may flow: disconnect the product and any resistor. The station's own instruments may stay, and are switched off.",
		conversions: "32", tolerance: "4 uV", parseTolerance: calMicrovolts, register: "AB", unit: "µV",
		adjust: func(ctx context.Context, s calibrate.Setup, o calSettings) (calibrate.Result, string, string, error) {
			r, err := calibrate.Offset(ctx, s, calibrate.OffsetOptions{Conversions: o.conversions, Tolerance: o.tolerance})
			return r.Result, fmt.Sprint(int(r.Before)), fmt.Sprint(int(r.After)), err
		},
	},
	{
		name: "Tempco", takes: "1 h or more", purpose: "Cancels the sense resistor's drift with temperature. Do it before the gain.",
		connect: "Only the pack goes into the chamber. With none, a fridge and a warm place do.", forces: true, heats: true,
		conversions: "8", tolerance: "100 ppm/°C", parseTolerance: calPPM, register: "RSTC", unit: "ppm/°C",
		adjust: func(ctx context.Context, s calibrate.Setup, o calSettings) (calibrate.Result, string, string, error) {
			r, err := calibrate.Tempco(ctx, s, calibrate.TempcoOptions{Temperatures: o.temperatures, Current: o.current, Conversions: o.conversions, Tolerance: o.tolerance})
			return r.Result, fmt.Sprint(int(r.Before)), fmt.Sprint(int(r.After)), err
		},
	},
}

package datalog

import (
	"strings"

	"github.com/spf13/pflag"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Options settles what a log leaves open. With the zero value everything is
// worked out from the file, and a file that is ambiguous is refused.
type Options struct {
	// DischargeSign is "negative" or "positive".
	DischargeSign string
	// Decimal is "point" or "comma".
	Decimal string

	// DateOrder is "day-first" or "month-first".
	DateOrder string
	// Sheet names the log among the sheets of a workbook.
	Sheet string

	// A column is given by its header, or by its position from 1.
	// TemperatureColumn may also be "none".
	TimeColumn, VoltageColumn, CurrentColumn, TemperatureColumn string
	// A unit applies only to a column whose header states none.
	TimeUnit, VoltageUnit, CurrentUnit, TemperatureUnit string

	// RestCurrent, such as "2 mA", is the most that Analyze takes for a rest.
	RestCurrent string
	// Cutoff, such as "2.8 V", makes Analyze end each discharge at its first
	// row at or below it. AddFlags leaves it to the command.
	Cutoff string

	// Extra holds the headers of further numeric columns, for Reader.Extra.
	// It has no flag.
	Extra []string
	// AllowLoad also admits a load profile: a file with no voltage column,
	// whose current is the one drawn. It has no flag.
	AllowLoad bool
	// MaxRows, if above zero, refuses a longer file. It has no flag.
	MaxRows int
}

// AddFlags adds the flags that this package's errors name.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.DischargeSign, "discharge-sign", o.DischargeSign, "`sign` of a discharge current in the log: negative or positive (default: judged from the voltage)")
	flags.StringVar(&o.Decimal, "decimal", o.Decimal, "the log's decimal `mark`: point or comma (default: judged from the numbers)")
	flags.StringVar(&o.DateOrder, "date-order", o.DateOrder, "`order` of a date such as 01/02/2024: day-first or month-first (default: judged from the dates)")
	flags.StringVar(&o.Sheet, "sheet", o.Sheet, "`name` of the sheet that holds the log, in a workbook (default: the largest)")
	for q := range stepClock {
		column, unit := o.choice(q)
		help := "`header` or number of the log's " + q.String() + " column"
		if q == temperature {
			help += ", or none"
		}
		flags.StringVar(column, q.String()+"-column", *column, help)
		flags.StringVar(unit, q.String()+"-unit", *unit, "`unit` of "+q.String()+" where the log states none: "+q.unitNames())
	}
	flags.StringVar(&o.RestCurrent, "rest-current", o.RestCurrent, "largest `current` that counts as a rest, such as 2mA (default: 1 % of the load)")
}

// choice returns the two options that concern q.
func (o *Options) choice(q quantity) (column, unit *string) {
	switch q {
	case elapsed:
		return &o.TimeColumn, &o.TimeUnit
	case voltage:
		return &o.VoltageColumn, &o.VoltageUnit
	case current:
		return &o.CurrentColumn, &o.CurrentUnit
	}
	return &o.TemperatureColumn, &o.TemperatureUnit
}

// settings are Options, checked and parsed. Zero stands for "not given".
type settings struct {
	sign        polarity
	decimal     byte
	sheet       string
	ruledOut    [dateOrders]bool
	cutoffVolts float64
	columns     [quantities]string
	units       [quantities]unit
	restAmps    float64
	extra       []string
	allowLoad   bool
	maxRows     int
}

func (o *Options) parse() (settings, error) {
	s := settings{sheet: o.Sheet, extra: o.Extra, allowLoad: o.AllowLoad, maxRows: o.MaxRows}
	switch strings.ToLower(o.DischargeSign) {
	case "":
	case "negative", "-":
		s.sign = dischargeNegative
	case "positive", "+":
		s.sign = dischargePositive
	default:
		return s, fault.Inputf("--discharge-sign is %s; give negative or positive", quote(o.DischargeSign))
	}
	switch strings.ToLower(o.Decimal) {
	case "":
	case "point", "dot", ".":
		s.decimal = '.'
	case "comma", ",":
		s.decimal = ','
	default:
		return s, fault.Inputf("--decimal is %s; give point or comma", quote(o.Decimal))
	}
	for q := range stepClock {
		column, spelling := o.choice(q)
		s.columns[q] = strings.TrimSpace(*column)
		var known bool
		if s.units[q], known = q.unit(squash(*spelling)); !known && *spelling != "" {
			return s, fault.Inputf("--%s-unit is %s; give %s", q, quote(*spelling), q.unitNames())
		}
	}
	switch squash(o.DateOrder) {
	case "":
	case "dayfirst", "dmy":
		s.ruledOut[monthFirst] = true
	case "monthfirst", "mdy":
		s.ruledOut[dayFirst] = true
	default:
		return s, fault.Inputf("--date-order is %s; give day-first or month-first", quote(o.DateOrder))
	}
	if o.Cutoff != "" {
		cutoff, err := units.ParseVoltage(o.Cutoff)
		if err != nil {
			return s, fault.Inputf("--cutoff: %w", err)
		}
		if s.cutoffVolts = units.Volts(cutoff); cutoff <= 0 {
			return s, fault.Inputf("--cutoff is %s; give a voltage above zero, such as 2.8V", quote(o.Cutoff))
		}
	}
	if o.RestCurrent != "" {
		rest, err := units.ParseCurrent(o.RestCurrent)
		if err != nil {
			return s, fault.Inputf("--rest-current: %w", err)
		}
		if rest < physic.NanoAmpere {
			return s, fault.Inputf("--rest-current is %s; give a current above zero, such as 2mA", quote(o.RestCurrent))
		}
		s.restAmps = units.Amps(rest)
	}
	return s, nil
}

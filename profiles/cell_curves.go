package profiles

import (
	"cmp"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// gaugeCelsius lists the temperatures of ds2780.Model.Curves.
var gaugeCelsius = [...]float64{0, 10, 20, 30, 40}

type gaugePoints = [len(gaugeCelsius)]ds2780.CurvePoint

// curveColumns ties the lists of [curves] to the fields of ds2780.CurvePoint.
var curveColumns = [...]struct {
	key, field string
	of         func(*ds2780.CurvePoint) *ds2780.Charge
}{
	{"full_mah", "Full", func(p *ds2780.CurvePoint) *ds2780.Charge { return &p.Full }},
	{"active_empty_mah", "ActiveEmpty", func(p *ds2780.CurvePoint) *ds2780.Charge { return &p.ActiveEmpty }},
	{"standby_empty_mah", "StandbyEmpty", func(p *ds2780.CurvePoint) *ds2780.Charge { return &p.StandbyEmpty }},
}

type curveRow struct {
	celsius float64
	mah     [len(curveColumns)]float64
	places  [len(curveColumns)]*tomlfile.Value
}

// curveTable is the [curves] table, coldest row first. It has no rows if any
// part of it could not be read.
type curveTable struct {
	rows         []curveRow
	temperatures *tomlfile.Value
}

func readCurves(t *tomlfile.Table) curveTable {
	const mostMilliAmpHours = 1e9
	temperatures := t.Get("temperature_c")
	rows, usable := readTemperatures(temperatures)
	for column, spec := range curveColumns {
		list := t.Get(spec.key)
		items := list.List()
		if temperatures.OK() && len(items) != len(rows) {
			list.Errorf("it has %d values for %d temperatures; give one for each, and write decimals with a point", len(items), len(rows))
		}
		usable = usable && list.OK()
		for i, item := range items {
			mah := item.Number()
			if mah < 0 || mah > mostMilliAmpHours {
				item.Errorf("%g mAh is not a charge that a cell holds; count upwards from 0 at standby empty", mah)
			}
			if usable = usable && item.OK(); usable {
				rows[i].mah[column], rows[i].places[column] = mah, item
			}
		}
	}
	if !usable {
		return curveTable{}
	}
	slices.SortFunc(rows, func(a, b curveRow) int { return cmp.Compare(a.celsius, b.celsius) })
	return curveTable{rows, temperatures}
}

func readTemperatures(list *tomlfile.Value) (rows []curveRow, usable bool) {
	const coldest, hottest = -60, 100
	items := list.List()
	if len(items) == 0 {
		list.Errorf("it is empty; give one temperature or more")
	}
	usable = list.OK()
	seen := map[float64]bool{}
	for _, item := range items {
		celsius := item.Number()
		switch {
		case !item.OK():
		case celsius < coldest || celsius > hottest:
			item.Errorf("%g °C is outside %d to %d °C; give temperatures in Celsius", celsius, coldest, hottest)
		case seen[celsius]:
			item.Errorf("%g °C is given twice; keep one set of values for it", celsius)
		default:
			seen[celsius] = true
		}
		usable = usable && item.OK()
		rows = append(rows, curveRow{celsius: celsius})
	}
	return rows, usable
}

// around returns the rows on either side of a temperature, and how far along
// from the first to the second it lies. Beyond the ends both are the end row.
func (t curveTable) around(celsius float64) (below, above curveRow, along float64) {
	i, exact := slices.BinarySearchFunc(t.rows, celsius, func(r curveRow, c float64) int { return cmp.Compare(r.celsius, c) })
	if exact || i == 0 || i == len(t.rows) {
		row := t.rows[min(i, len(t.rows)-1)]
		return row, row, 0
	}
	below, above = t.rows[i-1], t.rows[i]
	return below, above, (celsius - below.celsius) / (above.celsius - below.celsius)
}

func (t curveTable) at(celsius float64, column int) float64 {
	below, above, along := t.around(celsius)
	return below.mah[column] + along*(above.mah[column]-below.mah[column])
}

// points interpolates the table to the gauge's temperatures.
func (t curveTable) points() (points gaugePoints) {
	if t.rows == nil {
		return points
	}
	for p, celsius := range gaugeCelsius {
		for column, spec := range curveColumns {
			*spec.of(&points[p]) = units.FromMilliAmpHours(t.at(celsius, column))
		}
	}
	return points
}

// refuse reports the encoder's objection at the nearest value that the user wrote.
func (t curveTable) refuse(refused *ds2780.FieldError) {
	if t.rows == nil {
		return
	}
	celsius := gaugeCelsius[refused.Point]
	row, above, along := t.around(celsius)
	if along > 0.5 {
		row = above
	}
	var note string
	if row.celsius != celsius {
		note = "after interpolation, "
	}
	for column, spec := range curveColumns {
		if spec.field == refused.Field {
			row.places[column].Errorf("%s%v", note, refused)
		}
	}
}

// warn notes where the gauge's curves rest on no data, or stray from it.
func (t curveTable) warn(points gaugePoints) {
	const tolerance = 0.01 // of full at 40 °C
	coldest, hottest := gaugeCelsius[0], gaugeCelsius[len(gaugeCelsius)-1]
	if first := t.rows[0].celsius; first > coldest {
		t.temperatures.Warnf("the curves are held flat below %g °C, so the gauge will promise too much in the cold; add values at %g °C", first, coldest)
	}
	if last := t.rows[len(t.rows)-1].celsius; last < hottest {
		t.temperatures.Warnf("the curves are held flat above %g °C; add values at %g °C if the pack gets that warm", last, hottest)
	}
	gauge := curveTable{rows: make([]curveRow, len(points))}
	for p := range points {
		gauge.rows[p].celsius = gaugeCelsius[p]
		for column, spec := range curveColumns {
			gauge.rows[p].mah[column] = units.MilliAmpHours(*spec.of(&points[p]))
		}
	}
	allowed := tolerance * units.MilliAmpHours(points[len(points)-1].Full)
	for _, row := range t.rows {
		for column, given := range row.mah {
			if used := gauge.at(row.celsius, column); row.celsius > coldest && row.celsius < hottest && math.Abs(used-given) > allowed {
				row.places[column].Warnf("the gauge's curves bend only at every 10 °C, so at %g °C it will use %s mAh, not %g mAh; check the value",
					row.celsius, units.Number(used, 5), given)
			}
		}
	}
}

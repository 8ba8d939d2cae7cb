package ds2780

import (
	"fmt"
	"math"
	"slices"

	"github.com/gaugebench/gaugebench/internal/units"
)

// modelWarnings lists what fits the chip but may not work as meant.
func modelWarnings(m Model, b ModelBytes) []string {
	// A threshold may be further off than a capacity, which scales every result.
	const capacityTolerance, thresholdTolerance = 0.005, 0.05
	ohms := units.Ohms(m.Scale())
	coarse := func(f modelField, value, tolerance float64) string {
		stored := f.stored(b, ohms)
		if math.Abs(stored/value-1) <= tolerance {
			return ""
		}
		return fmt.Sprintf("%s has steps of %s with this sense resistor, so the %s, %s, is stored as %s (%s); a larger resistor gives finer steps",
			f.register, f.show(f.worth(ohms)), f.what, f.show(value), f.show(stored), percentOff(stored/value))
	}
	return slices.DeleteFunc([]string{
		conductanceWarning(m, b, capacityTolerance),
		chargerWarning(fullVoltageField.stored(b, ohms)),
		coarse(fullCurrentField, units.MilliAmps(m.FullCurrent), thresholdTolerance),
		coarse(emptyCurrentField, units.MilliAmps(m.EmptyCurrent), thresholdTolerance),
		coarse(ratedField, units.MilliAmpHours(m.RatedCapacity), capacityTolerance),
		coarse(full40Field, units.MilliAmpHours(m.Curves[hottestPoint].Full), capacityTolerance),
		headroomWarning(b, ohms),
		ratingWarning(m),
		standbyWarning(m),
	}, func(warning string) bool { return warning == "" })
}

func percentOff(ratio float64) string {
	side := "high"
	if ratio < 1 {
		side = "low"
	}
	return units.Number(math.Abs(ratio-1)*100, 2) + " % " + side
}

func conductanceWarning(m Model, b ModelBytes, tolerance float64) string {
	siemens := float64(b.from(regConductance)[0])
	ratio := siemens * units.Ohms(m.SenseResistor)
	if math.Abs(ratio-1) <= tolerance {
		return ""
	}
	stored := units.FormatResistance(units.FromOhms(1 / siemens))
	if m.MatchRSNSP {
		return fmt.Sprintf("with match_rsnsp every register is encoded for %s, so the pack reads %s until its gain is calibrated", stored, percentOff(ratio))
	}
	return fmt.Sprintf("RSNSP holds whole siemens, so %s is stored as %s and the chip's own RAAC and RSAC read %s; "+
		"gaugebench corrects what it shows, but for other readers set match_rsnsp = true or use a sense resistor of %s",
		units.FormatResistance(m.SenseResistor), stored, percentOff(ratio), stored)
}

func chargerWarning(threshold float64) string {
	const margin, advised = 0.020, 0.030 // V; the advice keeps its margin after rounding
	for _, charger := range []float64{3.6, 3.65, 4.1, 4.2, 4.35, 4.4} {
		if math.Abs(threshold-charger) < margin {
			return fmt.Sprintf("VCHG is stored as %.4f V and the cell must read above it to count as full, which leaves no margin "+
				"with a %g V charger; if yours is one, set the full-detect voltage to %.2f V or less", threshold, charger, charger-advised)
		}
	}
	return ""
}

func headroomWarning(b ModelBytes, ohms float64) string {
	const crowded = 0.95
	f := full40Field
	if f.count(b) <= crowded*f.most {
		return ""
	}
	return fmt.Sprintf("FULL40 is within 5 %% of the %s at which ACR stops counting, so a strong cell or a long charge can lose charge from the count; "+
		"use a smaller sense resistor", f.show(f.most*f.worth(ohms)))
}

// ratingWarning catches curves typed in Ah or in percent.
func ratingWarning(m Model) string {
	full := m.Curves[hottestPoint].Full
	if ratio := float64(full) / float64(m.RatedCapacity); ratio >= 2.0/3 && ratio <= 1.5 {
		return ""
	}
	return fmt.Sprintf("full at 40 °C, %v, is far from the rated capacity, %v; check both and their units", full, m.RatedCapacity)
}

func standbyWarning(m Model) string {
	for p, point := range m.Curves {
		if point.StandbyEmpty > point.ActiveEmpty {
			return fmt.Sprintf("standby empty at %d °C, %v, is above active empty, %v, though a light load leaves less in the cell; check that the curves are not swapped",
				p*segmentDegrees, point.StandbyEmpty, point.ActiveEmpty)
		}
	}
	return ""
}

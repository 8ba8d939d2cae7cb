package profiles

import (
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// TOML returns the cell as a profile that loads again and encodes to the same bytes.
func (c *Cell) TOML() []byte {
	// Six digits read well, but can tip a value that lies next to a half step.
	const readable, exact = 6, 15
	if short := c.write(readable); c.encodesLike(short) {
		return short
	}
	return c.write(exact)
}

func (c *Cell) encodesLike(profile []byte) bool {
	again, err := ParseCell("", profile)
	if err != nil {
		return false
	}
	want, _, err := c.Model.Encode()
	got, _, errAgain := again.Model.Encode()
	return err == nil && errAgain == nil && got == want
}

func (c *Cell) write(digits int) []byte {
	var b strings.Builder
	m := c.Model
	quantity := func(key string, x float64, unit string) {
		fmt.Fprintf(&b, "%s = \"%s %s\"\n", key, units.Number(x, digits), unit)
	}
	list := func(key string, at func(point int) float64) {
		numbers := make([]string, len(gaugeCelsius))
		for p := range numbers {
			numbers[p] = units.Number(at(p), digits)
		}
		fmt.Fprintf(&b, "%-17s = [%s]\n", key, strings.Join(numbers, ", "))
	}

	fmt.Fprintf(&b, "format = %d\n", newestFormat)
	if strings.TrimSpace(c.Name) != "" {
		fmt.Fprintf(&b, "name = %s\n", tomlfile.Quote(c.Name))
	}
	quantity("rated_capacity", units.MilliAmpHours(m.RatedCapacity), "mAh")
	quantity("sense_resistor", units.Ohms(m.SenseResistor)*1e3, "mΩ")
	if m.MatchRSNSP {
		b.WriteString("match_rsnsp = true\n")
	}
	b.WriteString("\n[full_detect]\n")
	quantity("voltage", units.Volts(m.FullVoltage), "V")
	quantity("current", units.MilliAmps(m.FullCurrent), "mA")
	b.WriteString("\n[active_empty]\n")
	quantity("voltage", units.Volts(m.EmptyVoltage), "V")
	quantity("current", units.MilliAmps(m.EmptyCurrent), "mA")
	b.WriteString("\n[curves]\n")
	list("temperature_c", func(p int) float64 { return gaugeCelsius[p] })
	for _, column := range curveColumns {
		list(column.key, func(p int) float64 { return units.MilliAmpHours(*column.of(&m.Curves[p])) })
	}
	c.chip.write(&b)
	return []byte(b.String())
}

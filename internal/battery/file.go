package battery

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	format = 1
	what   = "lifetime model"

	// maxTemperatures is more than a fit can make, with its temperatures 4 °C apart.
	maxTemperatures = 200
)

// ParseKind reads a kind's name in any letter case.
func ParseKind(name string) (Kind, error) {
	kind := Kind(strings.ToLower(strings.NewReplacer("_", "-", " ", "-").Replace(strings.TrimSpace(name))))
	if kind.law() != nil {
		return kind, nil
	}
	var names []string
	for _, k := range Kinds {
		names = append(names, string(k))
	}
	if near, ok := text.Nearest(string(kind), names); ok {
		return "", fmt.Errorf("there is no model %q; did you mean %q?", name, near)
	}
	return "", fmt.Errorf("there is no model %q; take one of %s", name, strings.Join(names, ", "))
}

// Read opens a model file.
func Read(path string) (*Model, error) { return read(tomlfile.Read(path, what, format)) }

// Parse is Read for a file in memory.
func Parse(name string, data []byte) (*Model, error) {
	return read(tomlfile.Parse(name, data, what, format))
}

func read(f *tomlfile.File, err error) (*Model, error) {
	if err != nil {
		return nil, err
	}
	m := ReadTable(f.Table)
	if err := f.Err(); err != nil {
		return nil, err
	}
	return m, nil
}

// ReadTable reads a model from a table of any file, and notes its problems in that file.
func ReadTable(f *tomlfile.Table) *Model {
	var err error
	m, kind := &Model{}, f.Get("kind")
	if m.Kind, err = ParseKind(kind.Text()); err != nil {
		kind.Errorf("%v", err)
		excuseKeys(f)
		return nil
	}
	if cutoff := f.Get("cutoff"); cutoff.Present() || m.Kind.HasVoltage() {
		if m.Cutoff = units.Volts(cutoff.Voltage()); m.Cutoff <= 0 {
			cutoff.Errorf("it must be above zero")
		}
	}
	if v := f.Get("simulated"); v.Present() {
		m.Simulated = v.Bool()
	}
	for _, p := range m.span() {
		p.read(f)
	}
	m.LeastAmps, m.MostAmps = m.LeastAmps/1000, m.MostAmps/1000
	if at := f.Get("at"); !at.Present() {
		m.readPoint(f, false)
	} else if n := len(at.List()); n > maxTemperatures {
		at.Errorf("there are %d temperatures, and the limit is %d; keep fewer, since those between are interpolated", n, maxTemperatures)
	} else {
		for _, item := range at.List() {
			m.readPoint(item.Table(), true)
		}
		if m.points == nil {
			at.Errorf("there are no parameters; give an [[at]] table for each temperature")
		}
	}
	slices.SortFunc(m.points, func(a, b point) int { return cmp.Compare(a.celsius, b.celsius) })
	return m
}

// excuseKeys keeps a wrong kind from making every parameter an unknown key.
func excuseKeys(f *tomlfile.Table) {
	for _, key := range []string{"cutoff", "simulated", "at", "temperature_c", "fitted_from_ma", "fitted_to_ma"} {
		f.Get(key)
	}
	for _, kind := range Kinds {
		for _, p := range kind.law().parameters() {
			f.Get(p.key)
		}
	}
}

func (m *Model) span() []parameter {
	return []parameter{{key: "fitted_from_ma", value: &m.LeastAmps, zero: true}, {key: "fitted_to_ma", value: &m.MostAmps, zero: true}}
}

func (m *Model) readPoint(t *tomlfile.Table, needsTemperature bool) {
	p := point{math.NaN(), m.Kind.law()}
	if v := t.Get("temperature_c"); v.Present() || needsTemperature {
		p.celsius = v.Number()
		if p.celsius < -100 || p.celsius > 200 || slices.Contains(m.Temperatures(), p.celsius) {
			v.Errorf("each temperature must come once, and lie between -100 and 200 °C")
		}
	}
	readLaw(p.law, t)
	m.points = append(m.points, p)
}

func readLaw(l law, t *tomlfile.Table) {
	for _, p := range l.parameters() {
		p.read(t)
	}
	if k, ok := l.(*Knee); ok && (k.KneeSOC >= 100 || k.FullVolts <= k.KneeVolts || k.KneeVolts <= k.EmptyVolts) && t.Get("full_v").OK() && t.Get("knee_v").OK() {
		t.Get("knee_v").Errorf("the knee must lie between full and empty, in voltage and in SOC")
	}
}

func (p parameter) read(t *tomlfile.Table) {
	const least, most = 1e-12, 1e12 // far beyond any cell, and safe to square
	v := t.Get(p.key)
	switch {
	case p.list != nil:
		for _, item := range v.List() {
			*p.list = append(*p.list, item.Number())
		}
		if len(*p.list) != curvePoints {
			v.Errorf("it has %d values, and must have %d; fit the model again", len(*p.list), curvePoints)
		}
		return
	case p.zero && !v.Present():
		return
	case p.inf:
		*p.value = v.NumberOrInf()
	default:
		*p.value = v.Number()
	}
	switch x := *p.value; {
	case x < 0 || x == 0 && !p.zero:
		v.Errorf("it must be above zero")
	case x != 0 && x < least || x > most && !math.IsInf(x, 1):
		v.Errorf("no cell has such a value; check its unit")
	}
}

// TOML returns the model's file.
func (m *Model) TOML() []byte {
	out := fmt.Appendf(nil, "# A lifetime model, made by \"gaugebench model fit\".\nformat = %d\nkind = %q\n", format, m.Kind)
	if m.Cutoff > 0 {
		out = fmt.Appendf(out, "cutoff = \"%s V\"\n", units.Number(m.Cutoff, 5))
	}
	if m.Simulated {
		out = append(out, "simulated = true\n"...)
	}
	out = appendParameters(out, (&Model{LeastAmps: 1000 * m.LeastAmps, MostAmps: 1000 * m.MostAmps}).span())
	for _, p := range m.points {
		if !math.IsNaN(p.celsius) {
			out = fmt.Appendf(out, "\n[[at]]\ntemperature_c = %.1f\n", p.celsius)
		}
		out = appendParameters(out, p.parameters())
	}
	return out
}

func appendParameters(out []byte, parameters []parameter) []byte {
	for _, p := range parameters {
		if p.list == nil {
			out = fmt.Appendf(out, "%s = %s\n", p.key, strings.ReplaceAll(strconv.FormatFloat(*p.value, 'g', 7, 64), "+Inf", "inf"))
			continue
		}
		out = fmt.Appendf(out, "%s = [", p.key)
		for i, x := range *p.list {
			if i%9 == 0 {
				out = append(out, "\n "...)
			}
			out = fmt.Appendf(out, " %.5f,", x)
		}
		out = append(out, "\n]\n"...)
	}
	return out
}

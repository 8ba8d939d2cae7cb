package bapm

import (
	"embed"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
)

const (
	format = 1
	what   = "system file"
)

//go:embed examples/*.toml
var examples embed.FS

// Examples names the built-in systems.
var Examples = []string{"bitsyx", "two-batteries", "two-providers"}

// Example returns the file of a built-in system.
func Example(name string) ([]byte, bool) {
	data, err := examples.ReadFile("examples/" + strings.ToLower(name) + ".toml")
	return data, err == nil
}

// Read opens a system file, or a built-in one.
func Read(path string) (*System, error) {
	if data, ok := Example(path); ok {
		return Parse(path, data)
	}
	return read(tomlfile.Read(path, what, format))
}

// Parse is Read for a file in memory.
func Parse(name string, data []byte) (*System, error) {
	return read(tomlfile.Parse(name, data, what, format))
}

type reader struct {
	*tomlfile.File
	System
}

func read(f *tomlfile.File, err error) (*System, error) {
	if err != nil {
		return nil, err
	}
	r := &reader{File: f}
	s := &r.System
	s.Name, s.SwitchSeconds = f.Title(), 10
	f.Get("voltage") // it is needed only if a draw is a power
	r.readRequester(f.Get("requester").Table())
	s.Slots = count(f.Get("queue").Table().Get("slots"), 1000)
	for _, t := range tables(f.Get("provider"), MaxProviders) {
		r.readProvider(t)
	}
	if len(s.Providers) > min(MaxProviders, max(1, s.Slots)) {
		f.Get("provider").Errorf("there may be up to %d providers, and no more than the queue has slots", MaxProviders)
	}
	for _, t := range tables(f.Get("battery"), MaxBatteries) {
		r.readBattery(t)
	}
	if v := f.Get("switch"); v.Present() {
		s.SwitchSeconds = seconds(v.Table().Get("period"))
	}
	r.readLimits(f.Get("limits").Table())
	if err := f.Err(); err != nil {
		return nil, err
	}
	s.Warnings = f.Warnings()
	return s, nil
}

func optionalText(v *tomlfile.Value, otherwise string) string {
	if v.Present() {
		return v.Text()
	}
	return otherwise
}

// tables takes [name] for one table as well as [[name]].
func tables(v *tomlfile.Value, most int) (all []*tomlfile.Table) {
	if v.IsTable() {
		return []*tomlfile.Table{v.Table()}
	}
	items := v.List()
	if len(items) == 0 || len(items) > most {
		v.Errorf("there are %d, and there must be 1 to %d", len(items), most)
		return nil
	}
	for _, item := range items {
		all = append(all, item.Table())
	}
	return all
}

func count(v *tomlfile.Value, most int) int {
	n := v.Int()
	if n < 1 || n > most {
		v.Errorf("it must be from 1 to %d", most)
		return 1
	}
	return n
}

// shortest stands for a time of zero, which would be an infinite rate.
const shortest = 1e-4

func seconds(v *tomlfile.Value) float64 {
	s := v.Duration().Seconds()
	if s < 0 {
		v.Errorf("it must not be negative")
	}
	return max(shortest, s)
}

func (r *reader) readRequester(t *tomlfile.Table) {
	phases := t.Get("phases")
	if !phases.Present() {
		r.Phases = []Phase{{Rate: 1 / seconds(t.Get("every"))}}
		return
	}
	for _, t := range tables(phases, 8) {
		p := Phase{Seconds: seconds(t.Get("lasts"))}
		if every := t.Get("every"); every.Present() {
			p.Rate = 1 / seconds(every)
		}
		r.Phases = append(r.Phases, p)
	}
	if !(r.MeanRate() > 0) {
		phases.Errorf(`no request ever comes; give a phase a key like every = "4 s"`)
	}
}

func (r *reader) readBattery(t *tomlfile.Table) {
	b := Battery{Name: optionalText(t.Get("name"), fmt.Sprint("battery ", len(r.Batteries)+1)), Levels: count(t.Get("levels"), 200), Celsius: math.NaN()}
	if v := t.Get("temperature"); v.Present() {
		b.Celsius = units.Celsius(v.Temperature())
	}
	var err error
	if model := t.Get("model"); model.IsTable() {
		b.Model = battery.ReadTable(model.Table())
	} else if b.Model, err = battery.Read(r.Beside(model.Text())); err != nil {
		model.Errorf("%v", err)
	}
	r.Batteries = append(r.Batteries, b)
}

func (r *reader) readLimits(t *tomlfile.Table) {
	queue, delay, loss := t.Get("mean_queue"), t.Get("mean_delay"), t.Get("loss")
	if delay.Present() && !queue.Present() {
		r.MeanQueue, queue = seconds(delay)*r.MeanRate(), delay
	} else if r.MeanQueue = queue.Number(); r.MeanQueue <= 0 {
		queue.Errorf("it must be above zero")
	} else if delay.Present() {
		delay.Errorf("give either mean_queue or mean_delay; remove one")
	}
	if r.Loss = tomlfile.Quantity(loss, units.ParsePercent, "a share", "%") / 100; r.Loss < 1e-9 || r.Loss > 1 {
		loss.Errorf("it must be above 0 and at most 100 %%, since any queue is full now and then")
	}
	for cost, v := range map[int]*tomlfile.Value{queueCost: queue, lossCost: loss} {
		r.limitPlaces[cost] = fmt.Sprintf("%s:%d", text.Line(r.File.Name), v.Line())
	}
}

// draw reads a current, or a power at the system's voltage.
func (r *reader) draw(v *tomlfile.Value) float64 {
	amps := tomlfile.Quantity(v, func(s string) (float64, error) {
		if power, err := units.ParsePower(s); err == nil {
			voltage := r.Get("voltage")
			if voltage.Voltage() <= 0 {
				voltage.Errorf("it must be above zero")
				return 1, nil
			}
			return units.Watts(power) / units.Volts(voltage.Voltage()), nil
		}
		current, err := units.ParseCurrent(s)
		return units.Amps(current), err
	}, "a current or a power", "mA or mW")
	if amps < 0 {
		v.Errorf("it must not be negative")
	}
	return amps
}

func (r *reader) readProvider(t *tomlfile.Table) {
	p, modes := Provider{Name: optionalText(t.Get("name"), fmt.Sprint("provider ", len(r.Providers)+1))}, t.Get("modes")
	var names []string
	for _, t := range tables(modes, 32) {
		m := Mode{Name: t.Get("name").Text(), Amps: r.draw(t.Get("draws"))}
		if task := t.Get("task"); task.Present() {
			if m.TaskSeconds = seconds(task); m.Amps == 0 {
				t.Get("draws").Errorf("a mode that works must draw something")
			}
		}
		if slices.Contains(names, strings.ToLower(m.Name)) {
			t.Get("name").Errorf("two modes have this name; rename one")
		}
		p.Modes, names = append(p.Modes, m), append(names, strings.ToLower(m.Name))
	}
	resting := func(v *tomlfile.Value, mustRest bool) int {
		i := slices.Index(names, strings.ToLower(v.Text()))
		if i < 0 {
			v.Errorf("there is no such mode; take one of %s", strings.Join(names, ", "))
		} else if mustRest && p.Modes[i].Works() {
			v.Errorf("this mode works, and is left only when its task is done; name one with no task")
		}
		return i
	}
	p.Idle = resting(t.Get("after_task"), true)
	for _, t := range tables(t.Get("moves"), 200) {
		m := Move{From: resting(t.Get("from"), true), To: resting(t.Get("to"), false), Seconds: seconds(t.Get("takes"))}
		if draws := t.Get("draws"); draws.Present() {
			m.Amps = r.draw(draws)
		} else if min(m.From, m.To) >= 0 {
			m.Amps = max(p.Modes[m.From].Amps, p.Modes[m.To].Amps)
		}
		if m.From == m.To {
			t.Get("to").Errorf("a move must lead to another mode")
		} else if min(m.From, m.To) >= 0 {
			p.Moves = append(p.Moves, m)
		}
	}
	if i := slices.Index(p.MovesToWork(), -1); i >= 0 {
		t.Get("moves").Errorf("no moves lead from %q to a mode with a task; add one", p.Modes[i].Name)
	}
	copies := 1
	if v := t.Get("count"); v.Present() {
		copies = count(v, MaxProviders)
	}
	r.Providers = append(r.Providers, slices.Repeat([]Provider{p}, copies)...)
}

package contest

import (
	"fmt"
	"slices"

	"github.com/gaugebench/gaugebench/internal/plan/bapm"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// rivals each try their variants, or say why they do not apply.
var rivals = []struct {
	key, name string
	tune      func(*tuner) (whyNot string)
}{
	{"blind_markov", "Markov, blind", (*tuner).blindMarkov},
	{"timeout", "time-out", (*tuner).timeout},
	{"battery_per_state", "battery per state", (*tuner).batteryPerState},
	{"fixed_rate", "fixed-rate switching", (*tuner).fixedRate},
	{"voltage_threshold", "voltage threshold", (*tuner).voltageThreshold},
	{"power_cap", "power cap", (*tuner).powerCap},
}

const needsTwoBatteries = "it needs two batteries"

func milliamps(amps float64) string { return units.Number(1000*amps, 3) + " mA" }

func (t *tuner) blindMarkov() string {
	batteries := t.Policy.Batteries
	for i, b := range batteries {
		var label string
		if len(batteries) > 1 {
			label = text.Line(b.Name) + " first"
		}
		t.tuneMarkov(label, inOrder(i))
		t.sweep(label, inOrder(i))
	}
	return ""
}

func (t *tuner) batteryPerState() string {
	if len(t.Policy.Batteries) < 2 {
		return needsTwoBatteries
	}
	var currents []float64
	for _, x := range t.blind.States {
		currents = append(currents, t.blind.Amps(x, bapm.Action{Moves: [bapm.MaxProviders]int16(slices.Repeat([]int16{bapm.Stay}, bapm.MaxProviders))}))
	}
	slices.Sort(currents)
	currents = slices.Compact(currents)
	const mostSplits = 4
	splits := max(1, min(mostSplits, len(currents)-1))
	for n := range splits {
		amps := currents[n*(len(currents)-1)/splits]
		for i, b := range t.Policy.Batteries {
			t.tuneMarkov(text.Line(b.Name)+" above "+milliamps(amps), byCurrent(amps, i))
		}
	}
	return ""
}

func (t *tuner) fixedRate() string {
	if len(t.Policy.Batteries) < 2 {
		return needsTwoBatteries
	}
	for _, times := range []float64{0.1, 1, 10} {
		seconds := times * t.Policy.SwitchSeconds
		t.tuneMarkov("turns of "+units.Number(seconds, 3)+" s", alternating(seconds))
	}
	return ""
}

// richest is the provider with most modes of a kind, which names the variants.
func (t *tuner) richest(kind func(bapm.Provider) []int) (names []string) {
	p := slices.MaxFunc(t.Policy.Providers, func(a, b bapm.Provider) int { return len(kind(a)) - len(kind(b)) })
	for _, mode := range kind(p) {
		names = append(names, text.Line(p.Modes[mode].Name))
	}
	return names
}

// eachMode tunes a policy for each work mode from a rank up, and each mode to rest in.
func (t *tuner) eachMode(label string, policy timeouts, firstWork int) {
	for work, workName := range t.richest(workModes)[firstWork:] {
		for rest, restName := range t.richest(restModes) {
			policy.work, policy.rest = firstWork+work, rest
			if !t.tuneTimeout(join(label, workName+" and "+restName), policy) {
				break
			}
		}
	}
}

func (t *tuner) timeout() string {
	t.eachMode("", timeouts{}, 0)
	return ""
}

func (t *tuner) voltageThreshold() string {
	hungriest := len(t.richest(workModes)) - 1
	if hungriest == 0 {
		return "it needs two modes that work"
	}
	b := t.Policy.Batteries[0]
	for _, share := range []float64{0.05, 0.15, 0.4} {
		label := fmt.Sprintf("frugal below %g %% of the reserve", 100*share)
		if len(t.Policy.Batteries) == 1 && b.Model.Kind.HasVoltage() {
			label = fmt.Sprintf("frugal below %.2f V", b.Model.Cutoff+share*b.Model.Full(b.Celsius).Reserve())
		}
		t.eachMode(label, timeouts{threshold: share}, hungriest)
	}
	return ""
}

func (t *tuner) powerCap() string {
	if len(t.Policy.Providers) < 2 {
		return "it needs two providers"
	}
	for _, share := range []float64{0.6, 1, 1.4} {
		amps := share * t.Policy.WorkAmps()
		t.eachMode("cap "+milliamps(amps), timeouts{capAmps: amps}, 0)
	}
	return ""
}

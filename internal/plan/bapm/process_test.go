package bapm

import (
	"errors"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/fault"
)

func near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestTheFrozenSystemIsATextbookQueue(t *testing.T) {
	// With one way to work and an ideal battery, the quickest policy is the queue M/M/1/5 at a load of a half.
	file, _ := os.ReadFile("testdata/format1/system.toml")
	p := build(t, string(file))
	policy, err := p.Solve(t.Context(), p.MeanQueue, p.Loss, nil)
	if err != nil {
		t.Fatal(err)
	}
	near(t, "queue", policy.Queue, 57.0/63, 1e-3)
	near(t, "loss", policy.Lost, 1.0/63, 1e-3)
	near(t, "drain", policy.DrainAmps, 0.1*31/63+0.01*32/63, 1e-3)
	near(t, "lifetime", policy.Lifetime, 3600/policy.DrainAmps, 1e-6)

	var table strings.Builder
	if err := policy.WriteTable(&table); err != nil || !strings.HasPrefix(table.String(), "format,phase,queued,mode_1,level_1,settled_1,go_to_1,battery,probability\n1,0,0,1,1,0,1,1,1\n1,0,1,1,1,0,0,1,") {
		t.Errorf("%v\n%s", err, &table)
	}
}

func TestAnInfeasibleLimitNamesItselfAndAValueThatWorks(t *testing.T) {
	for _, c := range []struct{ old, impossible, says string }{
		{`mean_delay = "9.6 s"`, `mean_delay = "0.1 s"`, `:47: .*mean delay of (\S+ s)`},
		{`loss = "0.1 %"`, `loss = "0.000001 %"`, `:48: .*least loss is (\S+ %)`},
	} {
		small := []string{"levels = 10", "levels = 2", "slots = 20", "slots = 8"}
		p := build(t, example("bitsyx", append(small, c.old, c.impossible)...))
		_, err := p.Solve(t.Context(), p.MeanQueue, p.Loss, nil)
		if !errors.Is(err, ErrInfeasible) || !regexp.MustCompile(c.says).MatchString(err.Error()) {
			t.Fatalf("got %v", err)
		}
		key, _, _ := strings.Cut(c.old, " ")
		p = build(t, example("bitsyx", append(small, c.old, key+" = '"+regexp.MustCompile(c.says).FindStringSubmatch(err.Error())[1]+"'")...))
		if _, err := p.Solve(t.Context(), p.MeanQueue, p.Loss, nil); err != nil {
			t.Errorf("its own advice gives %v", err)
		}
		if _, err := p.Solve(t.Context(), p.MeanQueue*0.98, p.Loss*0.98, nil); !errors.Is(err, ErrInfeasible) {
			t.Errorf("its advice was not the nearest: %v", err)
		}
		if _, err := p.Solve(t.Context(), 0.01, 1e-9, nil); err == nil || !strings.Contains(err.Error(), "eased too") {
			t.Errorf("got %v", err)
		}
	}
}

func TestAHugeSystemIsRefusedBeforeItIsBuilt(t *testing.T) {
	s, _ := Parse("s", []byte(example("two-providers", "count = 2", "count = 4", "slots = 10", "slots = 1000")))
	if _, err := s.Build(t.Context()); fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), "50000") {
		t.Errorf("got %v", err)
	}
}

func TestRateLossAndRecoveryComeFromTheModel(t *testing.T) {
	const alpha, beta, mA = 40027, 0.276, 400
	m, _ := battery.Parse("m", []byte("format = 1\nkind = 'diffusion'\nalpha_ma_min = 40027\nbeta_per_sqrt_min = 0.276"))
	c := newChain(Battery{Model: m, Levels: 10}, mA/1000.0)
	lag := math.Pi * math.Pi / (3 * beta * beta) // minutes of the current that stay out of reach
	near(t, "usable share", c.Usable(0.1)*c.AmpSeconds/0.06, alpha-100*lag, 1e-3)

	// A long rest at the lowest level, against what the chain gives back there.
	var chain float64
	for level := 9; level >= 1; level-- {
		chain = c.Recovers[level] / (c.Recovers[level] + c.Settles[level]) * (c.LevelAmpSeconds() + chain)
	}
	model, _ := c.rest(1, mA/1000.0)
	if near(t, "recovered", chain, model, 1e-6); model < 0.02*c.AmpSeconds || c.Recovers[9] >= c.Recovers[1] {
		t.Errorf("it recovers %v of %v A·s, at the rates %v", model, c.AmpSeconds, c.Recovers)
	}
	if ideal := newChain(Battery{Model: battery.Ideal(1), Levels: 4}, 1); ideal.Recovers[1] != 0 || ideal.Usable(1) < 0.9999 {
		t.Errorf("an ideal battery has %+v", ideal)
	}
}

func TestMistakesPointToTheirLine(t *testing.T) {
	for want, change := range map[string][]string{
		`:15: provider[1].after_task: this mode works`: {`after_task = "idle"`, `after_task = "busy1"`},
		`no such mode`:           {`to = "sleep"`, `to = "slep"`},
		`no moves lead from "sl`: {`{ from = "sleep", to = "idle", takes = "2 s" },`, ``},
		`voltage`:                {`voltage = "3.7 V"`, ``},
		`above 0`:                {`"0.1 %"`, `"0 %"`},
		`alpha_p_mah`:            {`655`, `-1`},
	} {
		if _, err := Parse("s", []byte(example("bitsyx", change...))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzSystem(f *testing.F) {
	for _, name := range Examples {
		f.Add(example(name))
	}
	f.Fuzz(func(t *testing.T, file string) {
		s, err := Parse("s", []byte(file))
		if err != nil {
			return
		}
		if states, _ := s.size(); states < 1000 {
			if p, err := s.Build(t.Context()); err == nil && float64(len(p.States)) > states {
				t.Errorf("%d states, of at most %v", len(p.States), states)
			}
		}
	})
}

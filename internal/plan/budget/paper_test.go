package budget

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/battery"
)

// The paper's Tables 2 and 3, with γ corrected.
var (
	scenarios = [...]Schedule{periodic(3000, 60, 5940), periodic(3000, 60, 540), periodic(3000, 6, 54), periodic(300, 6, 594), periodic(300, 6, 54)}
	batteries = [...]battery.Rakhmatov{paperCell(2.5, 0.5, 1.7e-6), paperCell(1.25, 0.25, 3.4e-6), paperCell(math.Inf(1), math.Inf(1), 0)}
)

func paperCell(betaN, betaP, gamma float64) battery.Rakhmatov {
	return battery.Rakhmatov{V0: 3.76, Ohms: 0.4, Phi: 0.125, AlphaN: 15, AlphaP: 655, BetaN: betaN, BetaP: betaP, GammaN: gamma, GammaP: gamma}
}

func specFor(law battery.Rakhmatov, tasks Schedule) *Spec {
	return &Spec{Name: "test", Model: law.Model(3), Celsius: math.NaN(), Efficiency: 1, Tasks: tasks}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, within float64) {
	t.Helper()
	if !(math.Abs(got-want) <= within) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, within)
	}
}

func requireError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v, want one with %q", err, part)
	}
}

// irregular has times from a tenth to ten times those given.
func irregular(seed uint64, count int, active, idle float64) Schedule {
	random, tasks, at := rand.New(rand.NewPCG(seed, 1)), make(Schedule, count), 0.0
	for i := range tasks {
		tasks[i] = Task{at, active * math.Pow(10, 2*random.Float64()-1)}
		at = tasks[i].End() + idle*math.Pow(10, 2*random.Float64()-1)
	}
	return tasks
}

func TestExactCurrents(t *testing.T) {
	for s, row := range [][3]float64{{9.985, 7.461, 13.068}, {12.719, 12.383, 13.068}, {129.42, 128.59, 130.54}, {1143.2, 1122.6, 1186.1}, {1137.1, 1106.8, 1186.1}} {
		for b, want := range row {
			got := 1000 * must(specFor(batteries[b], scenarios[s]).Solve(t.Context(), Exact)).Amps
			near(t, fmt.Sprintf("S%d-B%d", s+1, b+1), got, want, 0.0005*want)
			t.Logf("S%d-B%d: exact %.4f mA (%+.4f %%), bounds %.1f mA", s+1, b+1, got, 100*(got/want-1), 1000*must(specFor(batteries[b], scenarios[s]).Solve(t.Context(), Bounds)).Amps)
		}
	}
}

func TestBoundsGiveTable4(t *testing.T) {
	for _, row := range []struct {
		s, b   int
		mA     float64
		joules [4]float64
	}{
		{1, 1, 9.9, [4]float64{2.51, 2.51, 1.87, 1.88}}, {1, 2, 7.4, [4]float64{1.88, 1.88, 1.38, 1.39}}, {1, 3, 13.0, [4]float64{3.30, 3.30, 2.45, 2.46}},
		{2, 1, 12.7, [4]float64{3.22, 3.22, 2.33, 2.36}}, {2, 2, 12.3, [4]float64{3.12, 3.12, 2.33, 2.35}}, {2, 3, 13.0, [4]float64{3.30, 3.30, 2.45, 2.46}},
		{3, 3, 130.5, [4]float64{3.27, 3.27, 2.36, 2.36}}, {4, 3, 1186.1, [4]float64{26.63, 26.74, 21.35, 21.38}}, {5, 3, 1186.1, [4]float64{26.63, 26.74, 21.35, 21.38}},
	} {
		name, tasks := fmt.Sprintf("S%d-B%d", row.s, row.b), scenarios[row.s-1]
		b := must(specFor(batteries[row.b-1], tasks).Solve(t.Context(), Bounds))
		near(t, name+" current", 1000*b.Amps, row.mA, 1e-9)
		var got [4]float64
		got[0], got[1] = b.Joules(0)
		got[2], got[3] = b.Joules(len(tasks) - 1)
		for i := range got {
			near(t, fmt.Sprintf("%s energy %d", name, i), got[i], row.joules[i], 0.005)
		}
	}
}

func TestBoundsEncloseTheExactVoltage(t *testing.T) {
	const rounding = 1e-5 // V: the recursion has its infinite sums to a few parts in a million
	all := append(scenarios[:], periodic(500, 10, 0), periodic(1, 3600, 0), irregular(1, 2000, 5, 50), irregular(2, 2000, 0.05, 0.5), irregular(3, 50, 600, 6))
	for s, tasks := range all {
		for b, law := range batteries {
			exact, bounded := must(exactCourse(t.Context(), &law, tasks)), must(boundedCourse(t.Context(), &law, tasks))
			for _, amps := range []float64{must(bounded.largest(t.Context(), 3)), must(exact.largest(t.Context(), 3))} {
				for i := range tasks {
					start, end := exact.volts(exact.most, i, amps)
					lowStart, lowEnd := bounded.volts(bounded.most, i, amps)
					highStart, highEnd := bounded.volts(bounded.least, i, amps)
					if !(max(lowStart-start, start-highStart, lowEnd-end, end-highEnd) <= rounding) {
						t.Fatalf("schedule %d, B%d, task %d: want %g ≤ %g ≤ %g and %g ≤ %g ≤ %g", s+1, b+1, i, lowStart, start, highStart, lowEnd, end, highEnd)
					}
				}
			}
		}
	}
}

// The running sums of side must equal Table 1 written out, task by task.
func TestBoundsFollowTheFormulas(t *testing.T) {
	const beta, g = 0.25, 1e-3
	tasks := irregular(4, 40, 0.5, 6) // in minutes
	sum := func(from, at float64) (sum float64) {
		for m := 1.0; m <= terms; m++ {
			sum += 2 * math.Exp(g*from-beta*m*m*(at-from)) / (beta*m*m + g)
		}
		return sum
	}
	s := newSide(beta, g, tasks.End())
	for j, now := range tasks {
		at, drawn := now.End(), func(k Task) float64 { return (math.Exp(g*k.End()) - math.Exp(g*k.Start)) / g }
		low, high := drawn(now)+sum(at, at)-sum(now.Start, at), drawn(now)+math.Exp(g*at)*math.Pi*math.Pi/(3*beta)-sum(now.Start, at)
		for k, past := range tasks[:j] {
			seen := tasks[min(j, k+history)].End()
			x := math.Exp(-beta * (seen - past.End()))
			low += drawn(past) + sum(past.End(), tasks.End()) - sum(past.Start, tasks.End())
			high += drawn(past) + 2*math.Pi*math.Pi*math.Exp(g*past.End())*x/(3*beta*math.Sqrt(10-10*x*x*x*x)) - sum(past.Start, seen)
		}
		_, got := s.task(tasks.idleBefore(j), now.Start, now.Seconds)
		near(t, "the lower sum", got.low, low, 1e-9)
		near(t, "the upper sum", got.high, high, 1e-9)
	}
}

func TestAnEarlyTaskCanDecide(t *testing.T) {
	s := specFor(batteries[1], Schedule{{0, 1800}})
	for i := range 200 {
		s.Tasks = append(s.Tasks, Task{36000 + 60*float64(i), 0.01})
	}
	for _, method := range []Method{Exact, Bounds} {
		b := must(s.Solve(t.Context(), method))
		first, _ := b.Volts(0)
		if last, _ := b.Volts(200); b.Tightest != 0 || first < 3 || first > 3.005 || last < 3.05 {
			t.Errorf("%s: task %d is the tightest, with %g V and %g V", method, b.Tightest, first, last)
		}
	}
}

func TestCostsOfTheLosses(t *testing.T) {
	slow, fast := must(specFor(batteries[0], scenarios[0]).Compare(t.Context(), Exact)), must(specFor(batteries[0], scenarios[4]).Compare(t.Context(), Bounds))
	near(t, "fade in S1", slow.Fade, 1-9.985/13.068, 0.002)
	near(t, "rate loss in S1", slow.RateLoss, 0, 0.003)
	near(t, "fade in S5", fast.Fade, 0, 0.001)
	near(t, "rate loss in S5", fast.RateLoss, 1-1137.1/1186.1, 0.001)
}

func TestInfeasibleSaysWhy(t *testing.T) {
	_, err := specFor(paperCell(2.5, 0.5, 1.7e-5), scenarios[0]).Compare(t.Context(), Exact)
	requireError(t, err, "plan at most 2899 tasks")
	_, err = specFor(paperCell(1e-6, 0.5, 1e-6), scenarios[4]).Compare(t.Context(), Exact)
	requireError(t, err, "below beta_n_per_min")
	s := specFor(batteries[0], scenarios[0])
	s.Model.Cutoff = 4.5
	_, err = s.Compare(t.Context(), Exact)
	requireError(t, err, "rests at 4.232 V")
}

func TestSmallCurrentsKeepTheirDigits(t *testing.T) {
	near(t, "0.0876 mA rounded", roundDown(0.0876e-3), 0.087e-3, 1e-15)
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := specFor(batteries[0], scenarios[0]).Compare(ctx, Exact); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

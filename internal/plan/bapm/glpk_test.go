package bapm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/plan/cmdp"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

func build(t testing.TB, file string) *Process {
	t.Helper()
	s, err := Parse("s.toml", []byte(file))
	if err != nil {
		t.Fatal(err)
	}
	p, err := s.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// example returns a built-in file, with pairs of texts replaced.
func example(name string, replacements ...string) string {
	data, _ := Example(name)
	return strings.NewReplacer(replacements...).Replace(string(data))
}

var glpkStatus = regexp.MustCompile(`(?m)^s bas \d+ \d+ (\w) (\w) (\S+)`)

// glpk returns the optimum by glpsol, or NaN if it finds none.
func glpk(t testing.TB, p *Process, flags ...string) float64 {
	t.Helper()
	program, dir := testenv.Program(t, "glpsol", "glpk-utils"), t.TempDir()
	var lp strings.Builder
	if err := errors.Join(p.WriteLP(&lp), os.WriteFile(filepath.Join(dir, "p.lp"), []byte(lp.String()), 0o600)); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), program, append(flags, "--lp", "p.lp", "-w", "p.sol")...)
	cmd.Dir = dir
	said, err := cmd.CombinedOutput()
	solution, _ := os.ReadFile(filepath.Join(dir, "p.sol"))
	m := glpkStatus.FindStringSubmatch(string(solution))
	if err != nil || m == nil {
		t.Fatalf("%v\n%s", err, said)
	}
	if optimum, err := strconv.ParseFloat(m[3], 64); err == nil && m[1]+m[2] == "ff" {
		return optimum / cmdp.LPTime
	}
	return math.NaN()
}

func agree(t *testing.T, file string) (feasible bool) {
	t.Helper()
	p := build(t, file)
	want := glpk(t, p, "--tmlim", "20")
	policy, err := p.Solve(t.Context(), p.MeanQueue, p.Loss, nil)
	if errors.Is(err, ErrInfeasible) && math.IsNaN(want) {
		return false
	} else if err != nil {
		t.Fatalf("%v, and glpsol gives %v\n%s", err, want, file)
	}
	off := math.Abs(policy.DrainAmps/want - 1)
	if t.Logf("%d states: %.9f A, %.1e from glpsol", len(p.States), policy.DrainAmps, off); !(off <= 1e-6) || policy.Queue > p.MeanQueue*(1+1e-7) || policy.Lost > p.Loss*(1+1e-7) {
		t.Errorf("drain %v, queue %v, loss %v, and glpsol gives %v\n%s", policy.DrainAmps, policy.Queue, policy.Lost, want, file)
	}
	return true
}

func TestGLPKAgreesOnTheExamples(t *testing.T) {
	for _, name := range Examples {
		t.Run(name, func(t *testing.T) {
			if !agree(t, example(name)) {
				t.Error("it is infeasible")
			}
		})
	}
}

func randomSystem(random *rand.Rand) string {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	file := fmt.Sprintf("format = 1\nqueue.slots = %d\nlimits = {mean_queue = %f, loss = '%f %%'}\nrequester.phases = [", 2+random.IntN(5), between(0.5, 4), between(0.5, 30))
	for range 1 + random.IntN(2) {
		file += fmt.Sprintf("{every = '%f s', lasts = '%f s'},", between(1, 8), between(5, 100))
	}
	file += "]\n"
	providers := 1 + random.IntN(2)
	for range providers {
		file += fmt.Sprintf(`[[provider]]
			after_task = 'idle'
			modes = [{name = 'a', draws = '%f A', task = '%f s'}, {name = 'b', draws = '%f A', task = '%f s'}, {name = 'idle', draws = '%f A'}, {name = 'off', draws = '%f A'}]
			moves = [{from = 'idle', to = 'a', takes = '10 ms'}, {from = 'idle', to = 'b', takes = '%f s'}, {from = 'idle', to = 'off', takes = '%f s'}, {from = 'off', to = 'idle', takes = '%f s'}]
			`, between(0.1, 0.3), between(0.5, 2), between(0.3, 0.8), between(0.1, 0.6), between(0.05, 0.1), between(0.001, 0.02), between(0.01, 0.5), between(0.1, 1), between(0.2, 3))
	}
	for range 1 + random.IntN(3-providers) {
		file += fmt.Sprintf("[[battery]]\nlevels = %d\nmodel = {kind = 'diffusion', alpha_ma_min = %f, beta_per_sqrt_min = %f}\n", 1+random.IntN(3), between(1e4, 4e4), between(0.3, 1))
	}
	return file
}

func TestGLPKAgreesOnRandomSystems(t *testing.T) {
	random, systems, feasible := rand.New(rand.NewPCG(9, 9)), 40, 0
	if testing.Short() {
		systems = 8
	}
	for range systems {
		if agree(t, randomSystem(random)) {
			feasible++
		}
	}
	if feasible < systems/2 {
		t.Errorf("only %d of %d were feasible", feasible, systems)
	}
}

func TestSolvingCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := build(t, example("bitsyx"))
	if _, err := p.Solve(ctx, p.MeanQueue, p.Loss, func(int, float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, size := range [][]string{nil, {"levels = 10", "levels = 100"}} {
		file := example("bitsyx", size...)
		p := build(b, file)
		b.Run(fmt.Sprint(len(p.States), " states"), func(b *testing.B) {
			for b.Loop() {
				policy, err := build(b, file).Solve(b.Context(), p.MeanQueue, p.Loss, nil)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(1000*policy.DrainAmps, "mA")
			}
		})
		b.Run(fmt.Sprint(len(p.States), " states by glpsol"), func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(1000*glpk(b, p, "--tmlim", "100"), "mA")
			}
		})
	}
}

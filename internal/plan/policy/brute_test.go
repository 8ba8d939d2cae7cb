package policy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// The search here shares nothing with the planner. It gives every state a list
// of marks for every path, and sorts by them, where the planner narrows a set.

type bruteState struct {
	values [3]int
	mA     float64
}

type bruteRule struct {
	level, setting int // setting 3 is the lifetime, in hours
	operator       string
	value          float64
}

const bruteMAh = 100

func (r bruteRule) String() string {
	name := []string{"a", "b", "c", "lifetime"}[r.setting]
	if r.operator[0] == 'M' {
		return name + " " + r.operator
	}
	return fmt.Sprint(name, " ", r.operator, " ", r.value, map[bool]string{true: " h"}[r.setting == 3])
}

// marks are better when lower. The first is 1 if the state breaks the rule.
func (r bruteRule) marks(s bruteState) []float64 {
	x := bruteMAh / s.mA
	if r.setting < 3 {
		x = float64(s.values[r.setting])
	}
	holds := map[string]bool{"<": x < r.value, "<=": x <= r.value, ">": x > r.value, ">=": x >= r.value, "=": x == r.value || r.setting == 3 && x > r.value}[r.operator]
	switch {
	case r.operator[0] == 'M':
		return []float64{0, map[string]float64{"MIN": x, "MAX": -x}[r.operator]}
	case r.setting == 3 && !holds:
		return []float64{1, math.Abs(x - r.value)}
	case r.setting == 3 && r.operator == "=":
		return []float64{0, x}
	case holds:
		return []float64{0, 0}
	}
	return []float64{1, 0}
}

func bruteFollow(states []bruteState, rules []bruteRule) (best int, cost []float64) {
	turn := func(r bruteRule) int { return 10*r.level + 5*strings.Count(r.operator, "M") + r.setting/3 }
	slices.SortStableFunc(rules, func(a, b bruteRule) int { return turn(a) - turn(b) })
	var bestMarks []float64
	for i, s := range states {
		var marks []float64
		broken, changed := make([]float64, 3), 0.0
		for _, r := range rules {
			marks, broken[r.level] = append(marks, r.marks(s)...), broken[r.level]+r.marks(s)[0]
		}
		for k, v := range s.values {
			if v != states[0].values[k] {
				changed++
			}
		}
		if marks = append(marks, changed, math.Abs(s.mA-states[0].mA)); i == 0 || slices.Compare(marks, bestMarks) < 0 {
			best, bestMarks, cost = i, marks, slices.Concat(broken, []float64{s.mA})
		}
	}
	return best, cost
}

func TestTheChoiceMatchesBruteForce(t *testing.T) {
	random, compared := rand.New(rand.NewPCG(8, 8)), 0
	for range 1500 {
		var states []bruteState
		b, _ := newBuilder("random", []string{"a", "b", "c"})
		for _, n := range random.Perm(27)[:8+random.IntN(19)] {
			s := bruteState{[3]int{n % 3, n / 3 % 3, n / 9}, 5 + 10*random.Float64()}
			states = append(states, s)
			if err := b.add(strings.Fields(strings.Trim(fmt.Sprint(s.values), "[]")), s.mA/1000); err != nil {
				t.Fatal(err)
			}
		}
		var levels []string
		var paths [][]bruteRule
		joined := [][]bruteRule{nil}
		for level := range 1 + random.IntN(3) {
			line := ""
			if level > 0 && random.IntN(4) == 0 {
				line, paths, joined = "or ", append(paths, joined...), [][]bruteRule{nil}
			}
			var longer [][]bruteRule
			for alternative := range 1 + random.IntN(3) {
				var rules []bruteRule
				for i, setting := range random.Perm(4)[:1+random.IntN(2)] {
					r := bruteRule{level, setting, []string{"<", "<=", "=", ">=", ">", "MIN", "MAX"}[random.IntN(16)%7], float64(random.IntN(3))}
					if setting == 3 {
						r.value = float64(5 + random.IntN(18))
					}
					line += map[bool]string{true: " and ", false: map[bool]string{true: " or "}[alternative > 0]}[i > 0] + r.String()
					rules = append(rules, r)
				}
				meets := func(s bruteState) bool {
					return !slices.ContainsFunc(rules, func(r bruteRule) bool { return r.setting < 3 && r.marks(s)[0] > 0 })
				}
				for _, before := range joined {
					if slices.ContainsFunc(states, meets) {
						longer = append(longer, slices.Concat(before, rules))
					}
				}
			}
			levels, joined = append(levels, line), longer
		}
		d := b.finish()
		p, errs := New(d, levels)
		if errs != nil {
			continue
		}
		var want int
		var least []float64
		for _, rules := range append(paths, joined...) {
			if state, cost := bruteFollow(states, rules); least == nil || slices.Compare(cost, least) < 0 {
				want, least = state, cost
			}
		}
		if got := p.Decide(Situation{Currents: d.Currents(), Supply: Counted(bruteMAh / 1000.0)}); got.State != want {
			t.Fatalf("%q: want %s, got\n%s", levels, d.Describe(want), p.Explain(got))
		}
		compared++
	}
	if compared < 300 {
		t.Errorf("only %d policies were valid", compared)
	}
}

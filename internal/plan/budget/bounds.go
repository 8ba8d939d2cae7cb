package budget

import (
	"context"
	"math"

	"github.com/gaugebench/gaugebench/internal/battery"
)

const (
	// terms and history are the paper's M and H.
	terms, history = 10, 10
	// negligible is a decay that is lost in rounding.
	negligible = 1e-18
)

// boundedCourse has the bounds of the paper's Table 1 in place of the infinite sums.
func boundedCourse(ctx context.Context, law *battery.Rakhmatov, tasks Schedule) (course, error) {
	const milliamps = 1000
	c := course{law, tasks, make([]edges, len(tasks)), make([]edges, len(tasks))}
	n, p := newSide(law.BetaN, -law.GammaN, tasks.End()/60), newSide(law.BetaP, law.GammaP, tasks.End()/60)
	for i, t := range tasks {
		if i%tasksPerPoll == 0 && ctx.Err() != nil {
			return course{}, ctx.Err()
		}
		idle, start, minutes := tasks.idleBefore(i)/60, t.Start/60, t.Seconds/60
		startN, endN := n.task(idle, start, minutes)
		startP, endP := p.task(idle, start, minutes)
		c.most[i] = edges{charge{milliamps * startN.high, milliamps * startP.high}, charge{milliamps * endN.high, milliamps * endP.high}}
		c.least[i] = edges{charge{milliamps * startN.low, milliamps * startP.low}, charge{milliamps * endN.low, milliamps * endP.low}}
	}
	return c, nil
}

// side bounds one electrode's sum of F-factors. Times are in minutes.
type side struct {
	beta, growth, horizon float64 // β, g = −γn or γp, and T*
	slowest               float64 // β, less γ on the n side
	weights               [terms]float64

	drawn   float64 // the factors without their S-series
	settled span    // every past S⁻, and the S⁺ of tasks older than the history
	recent  [history]pastTask
	oldest  int
	// relief is the term that S⁺ subtracts, for each m, summed over the recent tasks.
	relief [terms]float64
}

// pastTask has e^(gt) at its two edges, and the first term's decay since each.
type pastTask struct{ atStart, atEnd, sinceStart, sinceEnd float64 }

func newSide(beta, growth, horizon float64) *side {
	s := &side{beta: beta, growth: growth, horizon: horizon, slowest: beta + min(0, growth)}
	for m := range s.weights {
		s.weights[m] = 2 / (beta*float64((m+1)*(m+1)) + growth)
	}
	return s
}

// task returns the bounds at the start and at the end of the next task.
func (s *side) task(idle, start, minutes float64) (before, after span) {
	now := pastTask{atStart: math.Exp(s.growth * start), sinceEnd: 1}
	more, integral := math.Expm1(s.growth*minutes), minutes
	if s.growth != 0 {
		integral = more / s.growth
	}
	now.atEnd = now.atStart * (1 + more)
	drawn := s.drawn
	if s.drawn += now.atStart * integral; math.IsInf(s.beta, 1) {
		return span{drawn, drawn}, span{s.drawn, s.drawn}
	}
	rested := decaysOf(math.Exp(-s.beta * idle))
	before = span{drawn + s.settled.low, drawn + s.settled.high + s.age(&rested)}

	worked := decaysOf(math.Exp(-s.beta * minutes))
	now.sinceStart = worked[0]
	after = span{s.drawn + s.settled.low, s.drawn + s.settled.high + s.age(&worked) + now.atEnd*math.Pi*math.Pi/(3*s.slowest)}
	for m, weight := range s.weights {
		term := weight * now.atStart * worked[m]
		after.low += weight*now.atEnd - term
		after.high -= term
		s.relief[m] += term
	}
	s.remember(now, start+minutes, &worked)
	return before, after
}

// age lets time pass, and returns the S⁺ of the recent tasks.
func (s *side) age(decays *[terms]float64) (sum float64) {
	for k := range s.recent {
		t := &s.recent[k]
		if t.sinceEnd *= decays[0]; t.sinceEnd < negligible {
			t.sinceStart, t.sinceEnd = 0, 0
			continue
		}
		t.sinceStart *= decays[0]
		sum += s.ceiling(t)
	}
	for m := range s.relief {
		s.relief[m] *= decays[m]
		sum -= s.relief[m]
	}
	return sum
}

// ceiling is the first term of a past task's S⁺. As printed it is infinite when no time has
// passed, so the plain bound Σ1/m² = π²/6 takes over where that is tighter.
func (s *side) ceiling(t *pastTask) float64 {
	square := t.sinceEnd * t.sinceEnd
	return 2 * math.Pi * math.Pi / 3 * t.atEnd * t.sinceEnd / (s.slowest * math.Sqrt(max(4, 10-10*square*square)))
}

// remember puts a task in the place of the oldest, whose S⁺ stays as it now is.
func (s *side) remember(now pastTask, end float64, worked *[terms]float64) {
	if old := &s.recent[s.oldest]; old.sinceEnd > 0 {
		s.settled.high += s.ceiling(old)
		for m, decay := range decaysOf(old.sinceStart) {
			term := s.weights[m] * old.atStart * decay
			s.settled.high -= term
			s.relief[m] -= term
		}
	}
	s.recent[s.oldest], s.oldest = now, (s.oldest+1)%history
	if left := math.Exp(-s.beta * (s.horizon - end)); left >= negligible {
		for m, decay := range decaysOf(left) {
			s.settled.low += s.weights[m] * decay * (now.atEnd - now.atStart*worked[m])
		}
	}
}

// decaysOf raises the first term's decay to the powers m².
func decaysOf(first float64) (decays [terms]float64) {
	decay, odd := first, first
	for m := 0; m < terms && decay >= negligible; m++ {
		decays[m] = decay
		odd *= first * first
		decay *= odd
	}
	return decays
}

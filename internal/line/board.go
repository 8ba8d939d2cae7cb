package line

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
)

// board is what the fixtures have in common: what is shown, the counts, the
// scans, and whether to go on. Nobody sleeps while holding it.
type board struct {
	clock   clock.Clock
	heading Event
	onEvent func(Event)
	stop    context.CancelFunc

	mu       sync.Mutex
	fixtures []Fixture
	started  time.Time
	totals   Totals
	spent    map[Step]time.Duration // on all the packs that passed
	count    int
	active   int  // attempts that are admitted and have not ended
	closing  bool // no more scans will come
	waiting  []int
	scans    map[int]string
	fatal    error
}

func newBoard(cfg Config, bench *station.Line) *board {
	b := &board{
		clock: bench.Clock, heading: Event{Station: bench.Name, Simulated: bench.Simulated}, onEvent: cfg.OnEvent,
		count: cfg.Count, spent: map[Step]time.Duration{}, scans: map[int]string{},
	}
	for _, f := range bench.Fixtures {
		b.fixtures = append(b.fixtures, Fixture{Name: f.Name, State: Empty})
	}
	return b
}

func (b *board) lock() (unlock func()) {
	b.mu.Lock()
	return b.mu.Unlock
}

func (b *board) publish(changed int, notice string) {
	if b.onEvent != nil {
		e := b.heading
		e.Time, e.Fixtures, e.Changed, e.Notice, e.Totals = b.clock.Now(), slices.Clone(b.fixtures), changed, notice, b.totals
		b.onEvent(e)
	}
}

func (b *board) begin() {
	defer b.lock()()
	b.started = b.clock.Now()
	b.publish(-1, "")
}

func (b *board) notify(notice string) {
	defer b.lock()()
	b.publish(-1, notice)
}

func (b *board) shown(i int) Fixture {
	defer b.lock()()
	return b.fixtures[i]
}

func (b *board) show(i int, f Fixture) {
	defer b.lock()()
	if f.Name = b.fixtures[i].Name; f != b.fixtures[i] {
		b.fixtures[i] = f
		b.publish(i, "")
	}
}

// halt stops the line. It keeps the first reason, unless a later one is about safety.
func (b *board) halt(err error) {
	defer b.lock()()
	if b.fatal == nil || fault.KindOf(err) == fault.Safety && fault.KindOf(b.fatal) != fault.Safety {
		b.fatal = errors.Join(err, b.fatal)
	}
	b.stop()
}

// admit reports whether another attempt may begin. One that does ends with
// conclude, or with withdraw if nothing was done to the pack.
func (b *board) admit() bool {
	defer b.lock()()
	if b.closing || b.count > 0 && b.totals.Attempts()+b.active >= b.count {
		return false
	}
	b.active++
	return true
}

func (b *board) withdraw() {
	defer b.lock()()
	b.active--
	b.stopIfDone()
}

func (b *board) stopIfDone() {
	if b.active == 0 && (b.closing || b.count > 0 && b.totals.Attempts() >= b.count) {
		b.stop()
	}
}

func (b *board) conclude(i int, verdict Fixture, spent map[Step]time.Duration) {
	defer b.lock()()
	t := &b.totals
	switch verdict.State {
	case Passed:
		t.Passed++
		for step, d := range spent {
			b.spent[step] += d
		}
		t.Cycle, t.Steps = 0, map[Step]time.Duration{} // earlier events keep the old map
		for step, d := range b.spent {
			t.Steps[step] = d / time.Duration(t.Passed)
			t.Cycle += t.Steps[step]
		}
	case Failed:
		t.Failed++
	default:
		t.Errors++
	}
	t.Elapsed = b.clock.Now().Sub(b.started)
	verdict.Name = b.fixtures[i].Name
	b.fixtures[i] = verdict
	b.publish(i, "")
	b.active--
	b.stopIfDone()
}

package profiles

import (
	"fmt"

	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

const (
	mostTurns    = 100_000
	deepestNest  = 20
	endRepeat    = Action("end repeat") // a sentence, but never a step
	repeatSample = `"Repeat 10 times"`
)

// placedStep is a step that was understood, and where it was written.
type placedStep struct {
	*Step
	place *tomlfile.Value
}

// block is a list of steps that is being read: the script's own, or a repeat's.
type block struct {
	steps []Step
	turns int64 // with the repeats unrolled, up to just past mostTurns
}

func (r *scriptReader) readSteps(list *tomlfile.Value) []Step {
	b := r.readList(list, 0)
	if b.turns > mostTurns {
		list.Errorf("with their repeats these are more than %d steps; repeat less, or split the test", mostTurns)
	}
	return b.steps
}

func (r *scriptReader) readList(list *tomlfile.Value, depth int) block {
	items := list.List()
	if len(items) == 0 {
		list.Errorf(`there are no steps; add one, like "Rest for 10 s"`)
		r.stepUnread = true
	}
	b, _ := r.readBlock(&items, depth, false)
	return b
}

// readBlock takes items up to the "End repeat" of an open repeat, or else all of them.
func (r *scriptReader) readBlock(items *[]*tomlfile.Value, depth int, open bool) (b block, closed bool) {
	placed := map[int]int{} // from an index of r.places to one of b.steps
	for len(*items) > 0 && !closed {
		item := (*items)[0]
		*items = (*items)[1:]
		step, ok := r.readItem(item)
		turns := int64(1)
		switch {
		case step.Action == endRepeat:
			if closed = open; !open {
				item.Errorf("%q has no repeat to end; add %s above it, or remove it", step.Text, repeatSample)
			}
			continue
		case step.Action == Repeat && depth == deepestNest:
			item.Errorf("repeats are nested more than %d deep; end some of them first", deepestNest)
		case step.Action == Repeat:
			inner := r.readRepeated(item, items, depth+1)
			step.Steps, turns = inner.steps, inner.turns*int64(step.Times)
		case ok:
			placed[len(r.places)] = len(b.steps)
			r.places = append(r.places, placedStep{place: item})
		}
		b.steps, b.turns = append(b.steps, step), min(b.turns+turns, mostTurns+1)
	}
	// Only now do the steps stay where they are.
	for place, step := range placed {
		r.places[place].Step = &b.steps[step]
	}
	return b, closed
}

func (r *scriptReader) readRepeated(repeat *tomlfile.Value, rest *[]*tomlfile.Value, depth int) block {
	if repeat.IsTable() {
		return r.readList(repeat.Table().Get("steps"), depth)
	}
	inner, closed := r.readBlock(rest, depth, true)
	if !closed {
		repeat.Errorf(`this repeat is never ended; add "End repeat" after its last step`)
	}
	if len(inner.steps) == 0 {
		repeat.Errorf(`there is nothing to repeat; put steps before its "End repeat"`)
	}
	return inner
}

func (r *scriptReader) readItem(item *tomlfile.Value) (step Step, ok bool) {
	if item.IsTable() {
		count := item.Table().Get("repeat")
		if step.Times = count.Int(); step.Times < 1 {
			count.Errorf("it must be 1 or more; to leave the steps out, remove them")
			step.Times = 0
		}
		step.Action, step.Line, step.Text = Repeat, item.Line(), fmt.Sprintf("Repeat %d times", step.Times)
		return step, count.OK()
	}
	step, err := r.parseStep(item.Text())
	if step.Line = item.Line(); err != nil {
		note(item, fmt.Errorf("%q: %w", step.Text, err))
		r.stepUnread = true
	}
	return step, err == nil
}

package station

import (
	"context"
	"slices"

	"github.com/gaugebench/gaugebench/instruments"
)

type outputState int

const (
	off         outputState = iota
	on                      // from the moment that it is asked, whatever it answers
	unconfirmed             // told to switch off, in vain
)

// followed is a load or a source whose state the station keeps, so that
// closing the station can make up for any way out that did not switch off.
type followed struct {
	instruments.Output
	state outputState
}

// follow puts a set's outputs under watch. One that has both roles stays one.
func follow(set *instruments.Set) (all []*followed) {
	wrap := func(out instruments.Output) *followed {
		if len(all) == 0 || all[0].Output != out {
			all = append(all, &followed{Output: out})
		}
		return all[len(all)-1]
	}
	if set.Load != nil {
		set.Load = wrap(set.Load)
	}
	if set.Source != nil {
		set.Source = wrap(set.Source)
	}
	return all
}

func (f *followed) Sink(ctx context.Context, d instruments.Demand) error {
	f.state = on
	return f.Output.(instruments.Load).Sink(ctx, d)
}

func (f *followed) Supply(ctx context.Context, o instruments.Offer) error {
	f.state = on
	return f.Output.(instruments.Source).Supply(ctx, o)
}

func (f *followed) Off(ctx context.Context) error {
	f.state = unconfirmed
	err := f.Output.Off(ctx)
	if err == nil {
		f.state = off
	}
	return err
}

func (s *Station) anyOutput(state outputState) bool {
	return slices.ContainsFunc(s.followed, func(f *followed) bool { return f.state == state })
}

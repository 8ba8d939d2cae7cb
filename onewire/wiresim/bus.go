package wiresim

import (
	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/onewire/internal/buserr"
)

// Bus returns a master that sits directly on the line, with no adapter and no
// wire time. Like the plainest real masters it does not check the echo of what
// it writes and does not repeat a failed search, so its user meets every fault.
func (l *Line) Bus() onewire.Bus { return bus{l} }

type bus struct{ line *Line }

func (bus) String() string { return "simulated line" }

// Tx ignores the pull-up, since no simulated chip draws power from the line.
func (b bus) Tx(w, r []byte, _ onewire.Pullup) error {
	b.line.transaction.Lock()
	defer b.line.transaction.Unlock()
	return b.tx(w, r)
}

func (b bus) tx(w, r []byte) error {
	switch b.line.Reset() {
	case Nobody:
		return buserr.NoDevices(b.String())
	case Shorted:
		return buserr.Shorted(b.String())
	}
	for _, out := range w {
		b.line.Byte(out)
	}
	for i := range r {
		r[i] = b.line.Byte(0xFF)
	}
	return nil
}

func (b bus) Search(alarmOnly bool) ([]onewire.Address, error) {
	b.line.transaction.Lock()
	defer b.line.transaction.Unlock()
	if alarmOnly {
		return nil, b.tx([]byte{cmdAlarmSearch}, nil) // no simulated chip has alarms
	}
	found, err := onewire.Search(searcher{b}, false)
	if err != nil {
		return nil, fault.As(fault.Hardware, err)
	}
	return found, nil
}

// searcher is the bus while a search holds its lock.
type searcher struct{ bus }

func (s searcher) Tx(w, r []byte, _ onewire.Pullup) error { return s.tx(w, r) }

func (s searcher) SearchTriplet(direction byte) (onewire.TripletResult, error) {
	var t onewire.TripletResult
	t.GotZero = !s.line.Slot(true)
	t.GotOne = !s.line.Slot(true)
	switch {
	case t.GotZero && t.GotOne:
		t.Taken = direction
	case t.GotOne:
		t.Taken = 1
	case !t.GotZero:
		return t, buserr.Garbled(s.String(), "the chips fell silent during the search")
	}
	s.line.Slot(t.Taken == 1)
	return t, nil
}

package trace

import (
	"encoding/binary"
	"errors"
	"os"
	"strconv"
	"strings"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/internal/serialport"
)

// The kinds of error that callers tell apart.
const (
	KindNobody  = "no_devices"
	KindShort   = "short"
	KindNoise   = "noise"
	KindTimeout = "timeout"
	KindGone    = "gone"
)

func kindOf(err error) string {
	var nobody onewire.NoDevicesError
	var short onewire.ShortedBusError
	var noise onewire.BusError
	switch {
	case errors.As(err, &nobody) && nobody.NoDevices():
		return KindNobody
	case errors.As(err, &short) && short.IsShorted():
		return KindShort
	case errors.As(err, &noise) && noise.BusError():
		return KindNoise
	case errors.Is(err, os.ErrDeadlineExceeded):
		return KindTimeout
	case errors.Is(err, serialport.ErrGone):
		return KindGone
	}
	return ""
}

// Bus notes that b is open, and returns it with its transactions recorded.
func (r *Recorder) Bus(b onewire.BusCloser) onewire.BusCloser {
	if r == nil {
		return b
	}
	r.Record(b.String(), "open", nil, nil, "", nil)
	return bus{b, r}
}

type bus struct {
	onewire.BusCloser
	r *Recorder
}

func (b bus) Tx(w, r []byte, power onewire.Pullup) error {
	err := b.BusCloser.Tx(w, r, power)
	e := newEntry(b.String(), "tx", w, r, "", err)
	if err != nil {
		e.Received, e.Wanted = "", len(r)
	}
	b.r.add(e)
	return err
}

func (b bus) Search(alarmOnly bool) ([]onewire.Address, error) {
	found, err := b.BusCloser.Search(alarmOnly)
	var roms []byte
	for _, rom := range found {
		roms = binary.LittleEndian.AppendUint64(roms, uint64(rom))
	}
	b.r.Record(b.String(), "search", nil, roms, SearchText(alarmOnly), err)
	return found, err
}

// SearchText is the text of a search's entry.
func SearchText(alarmOnly bool) string {
	if alarmOnly {
		return "alarm"
	}
	return ""
}

// Port returns p with its traffic recorded.
func (r *Recorder) Port(p serialport.Port) serialport.Port {
	if r == nil {
		return p
	}
	return port{p, r}
}

type port struct {
	serialport.Port
	r *Recorder
}

// Readable returns b as text if it is a line of text, and else nothing.
func Readable(b []byte) string {
	line := strings.TrimRight(string(b), "\r\n")
	if len(line) < 2 || strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r > '~' }) {
		return ""
	}
	return line
}

func (p port) Write(b []byte) error {
	err := p.Port.Write(b)
	p.r.Record(p.String(), "write", b, nil, Readable(b), err)
	return err
}

func (p port) ReadFull(b []byte, timeout time.Duration) (int, error) {
	n, err := p.Port.ReadFull(b, timeout)
	p.r.Record(p.String(), "read", nil, b[:n], "", err)
	return n, err
}

// DiscardInput is recorded only when it fails, since it carries no bytes.
func (p port) DiscardInput() error {
	err := p.Port.DiscardInput()
	if err != nil {
		p.r.Record(p.String(), "discard", nil, nil, "", err)
	}
	return err
}

func (p port) SetBaud(baud int) error {
	err := p.Port.SetBaud(baud)
	p.r.Record(p.String(), "baud", nil, nil, strconv.Itoa(baud), err)
	return err
}

func (p port) Break(d time.Duration) error {
	err := p.Port.Break(d)
	p.r.Record(p.String(), "break", nil, nil, d.String(), err)
	return err
}

package link

import (
	"cmp"
	"errors"
	"time"

	"github.com/gaugebench/gaugebench/internal/serialport"
)

type serialLink struct{ serialport.Port }

func openSerial(name string, s Serial) (Link, error) {
	open := serialport.Open
	if s.TwoStopBits {
		open = serialport.OpenTwoStopBits
	}
	port, err := open(name, cmp.Or(s.Baud, 9600))
	if err != nil {
		return nil, err
	}
	return serialLink{port}, nil
}

func (s serialLink) String() string { return "serial:" + s.Port.String() }
func (s serialLink) Discard() error { return s.DiscardInput() }

func (s serialLink) Read(p []byte, timeout time.Duration) (int, error) {
	n, err := s.ReadFull(p[:1], timeout)
	if errors.Is(err, ErrTimeout) {
		return 0, ErrTimeout
	}
	return n, err
}

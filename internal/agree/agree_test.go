package agree

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
)

func TestVoting(t *testing.T) {
	two := Layout{Starts: []int{0, 1}}
	for name, c := range map[string]struct {
		layout        Layout
		replies, want string
		noisy         bool
	}{
		"clean":                     {two, "ab ab", "ab", false},
		"a register changes":        {two, "ab ac ac ac", "ac", false},
		"a glitch comes and goes":   {two, "ab ax ab ab ab", "ab", true},
		"one doubt reopens all":     {two, "xb xc ac ac ac", "ac", false},
		"still memory must be firm": {Layout{}, "ax ab ab ab ab", "ab", true},
		"undefined bits":            {Layout{Undefined: map[int]byte{1: 1}}, "ab ac", "ac", false},
		"a missed read":             {two, "-- ab ab ab ab", "ab", true},
	} {
		replies := strings.Fields(c.replies)
		r := Reader{Clock: clock.NewVirtual(time.Time{})}
		out := make([]byte, 2)
		err := r.Read(out, c.layout, func(b []byte) error {
			if len(replies) == 0 {
				return errors.New("one read too many")
			}
			copy(b, replies[0])
			if replies = replies[1:]; b[0] == '-' {
				return ErrSilent
			}
			return nil
		})
		if err != nil || string(out) != c.want || len(replies) != 0 || r.Noisy() != c.noisy {
			t.Errorf("%s: got %q, %v, noisy %v, %d reads unused", name, out, err, r.Noisy(), len(replies))
		}
	}
}

func TestReadsThatNeverAgreeEnd(t *testing.T) {
	r := Reader{Clock: clock.NewVirtual(time.Time{})}
	var n byte
	err := r.Read(make([]byte, 1), Layout{}, func(b []byte) error { n++; b[0] = n; return nil })
	if err == nil || !strings.Contains(err.Error(), "too noisy") {
		t.Errorf("got %v", err)
	}
}

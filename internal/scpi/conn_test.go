package scpi

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/link"
)

const identity = "ACME,X1,7,1.0"

func say(text string, after time.Duration) []link.Reply {
	return []link.Reply{{Data: []byte(text), After: after}}
}

func dial(t *testing.T, d Dialect, answer func(command string) []link.Reply) *Conn {
	t.Helper()
	c := clock.NewVirtual(time.Date(2026, 1, 5, 9, 0, 0, 0, time.UTC))
	l, err := link.Open(link.Publish("test", func(p []byte) []link.Reply { return answer(strings.TrimSpace(string(p))) }, c), link.Serial{})
	if err != nil {
		t.Fatal(err)
	}
	return New(l, c, d)
}

// identified leaves every command but *IDN? to answer.
func identified(t *testing.T, d Dialect, answer func(command string) []link.Reply) *Conn {
	t.Helper()
	c := dial(t, d, func(command string) []link.Reply {
		if command == "*IDN?" {
			return say(identity+"\n", time.Millisecond)
		}
		return answer(command)
	})
	if _, err := c.Identity(t.Context()); err != nil {
		t.Fatal(err)
	}
	return c
}

func TestNumber(t *testing.T) {
	for reply, want := range map[string]float64{"1.5\n": 1.5, "+1.23E-03\r\n": 0.00123, "-2\r": -2, "\n\r 4 \x00\n": 4} {
		c := identified(t, Dialect{}, func(string) []link.Reply { return say(reply, 0) })
		if got, err := c.Number(t.Context(), "X?"); got != want || err != nil {
			t.Errorf("%q gave %g, %v", reply, got, err)
		}
	}
	for reply, want := range map[string]string{
		"": "no reply", "1.5": "no reply", strings.Repeat("1", 1<<17): "no reply", "9.9E37\n": "overloaded", "-9.9E37\n": "overloaded", "inf\n": "overloaded",
		"+9.910000E+37\n": "did not measure", "12,3456\n": "not a number", "NaN\n": "not a number", "0x1p2\n": "not a number", "1e999\n": "not a number",
	} {
		c := identified(t, Dialect{}, func(string) []link.Reply { return say(reply, 0) })
		if got, err := c.Number(t.Context(), "X?"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gave %g, %v; want %q", reply, got, err, want)
		}
	}
}

func TestFormat(t *testing.T) {
	for x, want := range map[float64]string{1e-6: "0.000001", 0.30000000000000004: "0.3", -4.2: "-4.2", 60000: "60000"} {
		if got := Format(x); got != want {
			t.Errorf("%g is written %q, want %q", x, got, want)
		}
	}
}

func TestNoReplyAnswersAnotherQuery(t *testing.T) {
	for seed := range uint64(2000) {
		random, troubled := rand.New(rand.NewPCG(seed, 0)), false
		c := dial(t, Dialect{}, func(command string) []link.Reply {
			reply := strings.TrimSuffix(command, "?") + "\n"
			if command == "*IDN?" {
				reply = identity + "\n"
			}
			switch luck := random.IntN(10); {
			case troubled && luck == 0:
				return nil
			case troubled && luck < 4:
				cut := random.IntN(len(reply))
				return append(say(reply[:cut], time.Duration(random.IntN(5000))*time.Millisecond), say(reply[cut:], time.Duration(random.IntN(1000))*time.Millisecond)...)
			}
			return say(reply, time.Millisecond)
		})
		if _, err := c.Identity(t.Context()); err != nil {
			t.Fatal(err)
		}
		var err error
		for n := 100; n < 200; n++ {
			troubled = n < 170
			var got string
			if got, err = c.Query(t.Context(), strconv.Itoa(n)+"?"); err == nil && got != strconv.Itoa(n) {
				t.Fatalf("seed %d: query %d was answered %q", seed, n, got)
			}
		}
		if err != nil {
			t.Fatalf("seed %d: it never recovered: %v", seed, err)
		}
	}
}

func TestStrayZero(t *testing.T) {
	for _, tail := range []string{"0\n", "0"} {
		c := identified(t, Dialect{StrayZero: true}, func(command string) []link.Reply {
			if command == "INP?" {
				return say("1\n", 0)
			}
			return append(say("-0.25\n", 0), say(tail, 20*time.Millisecond)...)
		})
		for range 2 {
			if got, err := c.Reading(t.Context(), "MEAS?"); got != -0.25 || err != nil {
				t.Errorf("after %q it read %g, %v", tail, got, err)
			}
		}
		if on, err := c.Bool(t.Context(), "INP?"); !on || err != nil {
			t.Errorf("after %q the input is %v, %v", tail, on, err)
		}
	}
}

func TestIdentitySkipsAnOldReply(t *testing.T) {
	old := "4.2\n"
	c := dial(t, Dialect{}, func(string) []link.Reply {
		defer func() { old = "" }()
		return say(old+identity+"\n", time.Millisecond)
	})
	if got, err := c.Identity(t.Context()); got != identity || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestApply(t *testing.T) {
	for _, test := range []struct {
		drops       int
		queue, want string
	}{{0, "", ""}, {2, "", ""}, {3, "", "did not take"}, {0, `-113,"Undefined header"`, "-113"}, {3, `-222,"Data out of range"`, "-222"}} {
		value := "0"
		c := identified(t, Dialect{}, func(command string) []link.Reply {
			switch {
			case command == "CURR?":
				return say(value+"\n", 0)
			case command == "SYST:ERR?" && test.queue != "":
				defer func() { test.queue = "" }()
				return say(test.queue+"\n", 0)
			case command == "SYST:ERR?":
				return say("+0,\"No error\"\n", 0)
			}
			if test.drops--; test.drops < 0 {
				value = strings.TrimPrefix(command, "CURR ")
			}
			return nil
		})
		err := c.Apply(t.Context(), Value("CURR", 0.5, 0.001))
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) || err == nil && value != "0.5" {
			t.Errorf("%+v: the value is %s, with %v", test, value, err)
		}
	}
}

func TestGapAndCancelling(t *testing.T) {
	c := identified(t, Dialect{Gap: 100 * time.Millisecond}, func(string) []link.Reply { return nil })
	last := c.lastSent
	if err := c.Send(t.Context(), "A"); err != nil || c.clock.Now().Sub(last) != c.Gap {
		t.Errorf("it waited %v, with %v", c.clock.Now().Sub(last), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Query(ctx, "B?"); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled query gave %v", err)
	}
}

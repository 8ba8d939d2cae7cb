package scpi

import (
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/link"
)

var (
	decimal = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	// noError matches the entries that may leave CheckErrors content.
	noError = regexp.MustCompile(`^([+-]?0+|-0*4[12]0)([, ]|$)`)
)

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"+1.23E-03", "9.91E37", "-9.9e37", "1e30", "12,5", "0x1p2", "1_0", "nan", "-Inf", " .5 "} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, answer string) {
		x, err := dial(t, Dialect{}, nil).Parse("X?", answer)
		if err != nil {
			return
		}
		if !decimal.MatchString(strings.TrimSpace(answer)) || !(math.Abs(x) <= 1e6) {
			t.Fatalf("%q passed for %g", answer, x)
		}
		if s := Value("X", x, 1e-9); !s.Took(strings.TrimPrefix(s.Command, "X ")) {
			t.Errorf("%g is sent as %q", x, s.Command)
		}
	})
}

// However a reply is cut up, it must mean the same, and never answer the next query.
func FuzzReply(f *testing.F) {
	for _, seed := range []string{"1.5\n", "\n\r 4 \x00\r\n", "0.000067\n0", "1\n2\n3", "", identity + "\n1\n"} {
		f.Add(seed, uint8(2), false)
		f.Add(seed, uint8(5), true)
	}
	f.Fuzz(func(t *testing.T, reply string, cut uint8, strayZero bool) {
		read := func(pieces ...string) (float64, bool) {
			c := identified(t, Dialect{StrayZero: strayZero}, func(command string) (replies []link.Reply) {
				if command == "NEXT?" {
					return say("its own\n", 0)
				}
				for _, piece := range pieces {
					replies = append(replies, say(piece, 0)...)
				}
				return replies
			})
			x, err := c.Reading(t.Context(), "X?")
			if next, err := c.Query(t.Context(), "NEXT?"); err == nil && next != "its own" && !strings.Contains(reply, identity) {
				t.Errorf("the next query got %q", next)
			}
			return x, err == nil
		}
		at := min(int(cut), len(reply))
		whole, wholeOK := read(reply)
		if split, ok := read(reply[:at], reply[at:]); split != whole || ok != wholeOK {
			t.Errorf("whole it gives %g, %t, and split %g, %t", whole, wholeOK, split, ok)
		}
	})
}

func FuzzErrorQueue(f *testing.F) {
	for _, seed := range []string{`+0,"No error"`, "0 No Error", `-113,"Undefined header"`, `-410,"Query INTERRUPTED"`, ",0", "0.5", "No error"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, entry string) {
		if entry = strings.Trim(entry, " \t\x00"); entry == "" || entry == identity || len(entry) > 1000 || strings.ContainsAny(entry, "\r\n") {
			t.Skip()
		}
		queue := entry + "\n"
		c := identified(t, Dialect{}, func(string) []link.Reply {
			defer func() { queue = "0,\"No error\"\n" }()
			return say(queue, 0)
		})
		if err := c.CheckErrors(t.Context()); (err == nil) != noError.MatchString(entry) {
			t.Errorf("%q gave %v", entry, err)
		}
	})
}

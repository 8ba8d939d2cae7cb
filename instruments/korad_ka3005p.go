package instruments

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
)

func init() { register(driver{name: "korad-ka3005p", roles: []string{roleSource}, open: openKorad}) }

const (
	// A command that comes early is dropped. The gap widens at the first sign of that.
	koradGap, koradSlowGap = 80 * time.Millisecond, 550 * time.Millisecond
	koradPatience          = 500 * time.Millisecond

	koradCV, koradOCP, koradOn, koradOVP = 1 << 0, 1 << 5, 1 << 6, 1 << 7
)

var (
	// The model number is the volts, then the amperes.
	koradIdentity = regexp.MustCompile(`(?i)KORAD ?K[AD]([36]0)0([235])P[ -~]*`)
	koradNumber   = regexp.MustCompile(`^\d+\.\d+$`)
)

// korad speaks a protocol with no line ends, acknowledgements or error queue.
type korad struct {
	link     link.Link
	clock    clock.Clock
	identity string
	rating   supplyRating
	levels   supplyLevels

	gap      time.Duration
	lastUsed time.Time
	lost     bool // a reply may still be on its way
}

func openKorad(ctx context.Context, p port) (Instrument, error) {
	k := &korad{link: p.link, clock: p.Clock, gap: koradGap}
	answer, err := k.identify(ctx)
	if errors.Is(err, link.ErrTimeout) {
		answer, err = k.identify(ctx)
	}
	if err != nil {
		return nil, err
	}
	model := koradIdentity.FindStringSubmatch(string(answer))
	if model == nil {
		return nil, k.errorf("it says that it is %.80q, which this driver does not know; check the address and the driver", answer)
	}
	k.identity = model[0]
	// The maker's limit for setting the current; that it covers reading it is unconfirmed.
	k.rating = supplyRating{float64(model[1][0]-'0') * 10, float64(model[2][0] - '0'), Accuracy{0.005, 10 * physic.MilliAmpere}}
	return k, nil
}

func (k *korad) Identity() string { return k.identity }
func (k *korad) Close() error     { return k.link.Close() }

func (k *korad) Abilities() Abilities {
	const commands = 12 // in a change of level and a reading, with one to spare
	return k.rating.abilities(commands*(k.gap+20*time.Millisecond), "it has no over-voltage trip, and "+supplyFloats)
}

func (k *korad) errorf(format string, a ...any) error {
	return fault.Hardwaref("%v: %w", k.link, fmt.Errorf(format, a...))
}

func (k *korad) send(ctx context.Context, command string) error {
	if err := k.clock.Sleep(ctx, k.lastUsed.Add(k.gap).Sub(k.clock.Now())); err != nil {
		return err
	}
	// By now any stray byte after the last reply has arrived.
	if err := k.link.Discard(); err != nil {
		return err
	}
	err := k.link.Write([]byte(command))
	k.lastUsed = k.clock.Now()
	return err
}

// exchange reads until enough is true of the answer, or the line goes quiet.
func (k *korad) exchange(ctx context.Context, query string, enough func([]byte) bool) (answer []byte, err error) {
	const longest = 256
	if err := k.send(ctx, query); err != nil {
		return nil, err
	}
	for buffer := make([]byte, 64); !enough(answer) && len(answer) < longest; {
		n, err := k.link.Read(buffer, koradPatience)
		if errors.Is(err, link.ErrTimeout) {
			return answer, k.errorf("%w to %q; check the instrument's power and cable", err, query)
		} else if err != nil {
			return answer, err
		}
		answer, k.lastUsed = append(answer, buffer[:n]...), k.clock.Now()
	}
	return answer, nil
}

// identify takes silence for the end of the identity, which has no fixed length.
func (k *korad) identify(ctx context.Context) ([]byte, error) {
	answer, err := k.exchange(ctx, "*IDN?", func([]byte) bool { return false })
	if errors.Is(err, link.ErrTimeout) && len(answer) > 0 {
		err = nil
	}
	return answer, err
}

// askOnce returns an answer of a fixed size, having first skipped any late one.
func (k *korad) askOnce(ctx context.Context, query string, size int) ([]byte, error) {
	if k.lost {
		answer, err := k.identify(ctx)
		if err != nil {
			return nil, err
		}
		if !bytes.Contains(answer, []byte(k.identity)) {
			return nil, k.errorf("%w in step with its queries; check the cable, and that no other program uses it", link.ErrTimeout)
		}
	}
	answer, err := k.exchange(ctx, query, func(got []byte) bool { return len(got) >= size })
	if k.lost = err != nil; k.lost {
		k.gap = koradSlowGap
		return nil, err
	}
	if len(answer) > size+1 { // more than a stray byte: it answers something else
		k.lost = true
		return nil, k.errorf("it answered %q with %.60q; check the cable, and that no other program uses it", query, answer)
	}
	return answer[:size], nil
}

func (k *korad) ask(ctx context.Context, query string, size int) ([]byte, error) {
	answer, err := k.askOnce(ctx, query, size)
	if errors.Is(err, link.ErrTimeout) {
		return k.askOnce(ctx, query, size)
	}
	return answer, err
}

func (k *korad) number(ctx context.Context, query string) (float64, error) {
	answer, err := k.ask(ctx, query, 5)
	if err != nil {
		return 0, err
	}
	if !koradNumber.Match(answer) {
		k.lost = true
		return 0, k.errorf("it answered %q with %q, which is not a number", query, answer)
	}
	return strconv.ParseFloat(string(answer), 64)
}

func (k *korad) status(ctx context.Context) (byte, error) {
	answer, err := k.ask(ctx, "STATUS?", 1)
	if err != nil {
		return 0, err
	}
	return answer[0], nil
}

// set sends a command until took finds that it was not dropped.
func (k *korad) set(ctx context.Context, command string, took func() (bool, error)) error {
	const tries = 3
	for range tries {
		if err := k.send(ctx, command); err != nil {
			return err
		}
		if ok, err := took(); ok || err != nil {
			return err
		}
		k.gap = koradSlowGap
	}
	return k.errorf("it did not take %q; check that its panel is not locked", command)
}

func (k *korad) setLevel(ctx context.Context, header, format string, x, tolerance float64) error {
	return k.set(ctx, header+":"+fmt.Sprintf(format, x), func() (bool, error) {
		got, err := k.number(ctx, header+"?")
		return err == nil && math.Abs(got-x) <= tolerance, err
	})
}

func (k *korad) setSwitch(ctx context.Context, command string, bit, want byte) error {
	return k.set(ctx, command, func() (bool, error) {
		status, err := k.status(ctx)
		return err == nil && status&bit == want, err
	})
}

func (k *korad) Supply(ctx context.Context, o Offer) error { return supplyOffer(ctx, k, &k.levels, o) }

func (k *korad) arm(ctx context.Context, _, to supplyLevels) error {
	if err := k.setLevel(ctx, "VSET1", "%05.2f", to.volts, supplyVoltTolerance); err != nil {
		return err
	}
	return k.setLevel(ctx, "ISET1", "%05.3f", to.amps, supplyAmpTolerance)
}

// switchOn disarms both trips. They have no levels of their own, and are taken
// to act at the set current and voltage, where every charge runs (unconfirmed).
func (k *korad) switchOn(ctx context.Context) error {
	if err := k.setSwitch(ctx, "OCP0", koradOCP, 0); err != nil {
		return err
	}
	if err := k.setSwitch(ctx, "OVP0", koradOVP, 0); err != nil {
		return err
	}
	return k.setSwitch(ctx, "OUT1", koradOn, koradOn)
}

func (k *korad) mode(ctx context.Context) (limited bool, err error) {
	status, err := k.status(ctx)
	if err == nil && status&koradOn == 0 {
		err = k.errorf(supplyFoundOff)
	}
	return status&koradCV != 0, err
}

func (k *korad) Measure(ctx context.Context) (Reading, error) {
	return k.rating.measure(ctx, k, k.number, "VOUT1?", "IOUT1?")
}

func (k *korad) Off(ctx context.Context) error {
	k.levels, ctx = supplyLevels{}, context.WithoutCancel(ctx)
	return k.setSwitch(ctx, "OUT0", koradOn, 0)
}

package instruments

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/link"
	"github.com/gaugebench/gaugebench/internal/scpi"
)

func init() {
	register(driver{name: "siglent-spd", roles: []string{roleSource}, channels: 2, fourWire: true, open: openSPD})
}

const (
	spdStatus = "SYST:STAT?"
	spdGap    = 150 * time.Millisecond
	// Bits of the status. Those of a second channel are one higher.
	spdCC, spdOn, spdTimer = 1 << 0, 1 << 4, 1 << 6
	spdCoupled             = 1 << 3 // two channels in series or in parallel
	spdFourWire            = 1 << 5 // on a model with one channel
)

type spdModel struct {
	supplyRating
	channels int // a model with one also has trips and sense terminals
	ampStep  float64
}

var (
	spdIdentity = regexp.MustCompile(`^SIGLENT.*,SPD(3303X|3303X-E|3303C|1168X|1305X)$`)
	// The accuracies are recalled from the data sheets, and unconfirmed.
	spdFine, spdCoarse = Accuracy{0.003, 10 * physic.MilliAmpere}, Accuracy{0.005, 20 * physic.MilliAmpere}
	spdModels          = map[string]spdModel{
		"SPD3303X":   {supplyRating{32, 3.2, spdFine}, 2, 0.001},
		"SPD3303X-E": {supplyRating{32, 3.2, spdCoarse}, 2, 0.01},
		"SPD3303C":   {supplyRating{32, 3.2, spdCoarse}, 2, 0.01},
		"SPD1168X":   {supplyRating{16, 8, spdFine}, 1, 0.001},
		"SPD1305X":   {supplyRating{30, 5, spdFine}, 1, 0.001},
	}
)

// spdLink waits between a query and the first read, since over USB a read that
// comes sooner fails.
type spdLink struct {
	link.Link
	clock   clock.Clock
	written time.Time
	bare    bool // commands go without their line end
}

func (l *spdLink) Write(p []byte) error {
	if l.written = l.clock.Now(); l.bare {
		p = bytes.TrimSuffix(p, []byte("\n"))
	}
	return l.Link.Write(p)
}

func (l *spdLink) Read(p []byte, timeout time.Duration) (int, error) {
	if wait := l.written.Add(spdGap).Sub(l.clock.Now()); wait > 0 {
		clock.Pause(l.clock, wait)
	}
	return l.Link.Read(p, timeout)
}

// spd never asks for the error queue, whose format is unconfirmed, and never
// resets, which may leave the output on.
type spd struct {
	base
	kind     spdModel
	channel  int
	fourWire bool
	levels   supplyLevels
}

// connectSPD also finds out how the unit wants its commands ended. Some SPD3303
// give their identity to a query with a line end and yet take no other command
// with one, so they get none unless they prove to wait for it.
func connectSPD(ctx context.Context, p port) (base, error) {
	l, dialect := &spdLink{Link: p.link, clock: p.Clock}, scpi.Dialect{Gap: spdGap, NoErrorQueue: true}
	p.link = l
	b, err := connect(ctx, p, dialect, spdIdentity)
	if errors.Is(err, link.ErrTimeout) {
		l.bare = true
		return connect(ctx, p, dialect, spdIdentity)
	}
	if err != nil || spdModels[b.model].channels == 1 {
		return b, err
	}
	l.bare = true
	if _, err = b.conn.Query(ctx, spdStatus); errors.Is(err, link.ErrTimeout) {
		l.bare = false
		err = b.conn.Send(ctx, "") // ends that query, whose answer will be skipped
	}
	return b, err
}

func openSPD(ctx context.Context, p port) (Instrument, error) {
	b, err := connectSPD(ctx, p)
	if err != nil {
		return nil, err
	}
	s := &spd{base: b, kind: spdModels[b.model], fourWire: p.FourWire}
	ratings := []supplyRating{s.kind.supplyRating, s.kind.supplyRating}
	if s.channel, _, err = supplyChannel(p, b.model, ratings[:s.kind.channels]); err != nil {
		return nil, err
	}
	s.can = s.kind.abilities(16*spdGap, supplyFloats)
	if s.kind.channels > 1 {
		if p.FourWire {
			return nil, fault.Inputf("the %s has no sense terminals; remove four_wire", b.model)
		}
		s.can = s.kind.abilities(8*spdGap, "it has no over-voltage trip, and "+supplyFloats)
	}
	return s, nil
}

func spdParseStatus(answer string) (uint64, error) {
	return strconv.ParseUint(strings.TrimPrefix(strings.ToLower(answer), "0x"), 16, 16)
}

func (s *spd) status(ctx context.Context) (uint64, error) {
	answer, err := s.conn.Query(ctx, spdStatus)
	if err != nil {
		return 0, err
	}
	status, err := spdParseStatus(answer)
	if err != nil {
		return 0, s.conn.Errorf("it gives its status as %.60q, which is not a number", answer)
	}
	return status, nil
}

// spdSwitch is a command that shows in a bit of the status.
func spdSwitch(command string, bit uint64, set bool) scpi.Setting {
	return scpi.Setting{Command: command, Query: spdStatus, Took: func(answer string) bool {
		status, err := spdParseStatus(answer)
		return err == nil && (status&bit != 0) == set
	}}
}

func (s *spd) own(bit uint64) uint64 { return bit << (s.channel - 1) }

func (s *spd) Supply(ctx context.Context, o Offer) error { return supplyOffer(ctx, s, &s.levels, o) }

func (s *spd) arm(ctx context.Context, from, to supplyLevels) error {
	levels := []scpi.Setting{
		scpi.Value(fmt.Sprintf("CH%d:VOLT", s.channel), to.volts, supplyVoltTolerance),
		scpi.Value(fmt.Sprintf("CH%d:CURR", s.channel), math.Round(to.amps/s.kind.ampStep)*s.kind.ampStep, supplyAmpTolerance),
	}
	if s.kind.channels > 1 {
		return s.conn.Apply(ctx, levels...)
	}
	// These two commands are unconfirmed. A trip that is raised goes first, and one that is lowered last.
	ovp := scpi.Value("OVP", to.volts+supplyGuardVolts, supplyVoltTolerance)
	ocp := scpi.Value("OCP", to.amps+supplyGuardAmps, supplyAmpTolerance)
	if levels = append(levels, ovp, ocp); to.volts > from.volts {
		levels[0], levels[2] = levels[2], levels[0]
	}
	if to.amps > from.amps {
		levels[1], levels[3] = levels[3], levels[1]
	}
	return s.conn.Apply(ctx, levels...)
}

func (s *spd) switchOn(ctx context.Context) error {
	var settings []scpi.Setting
	switch status, err := s.status(ctx); {
	case err != nil:
		return err
	case status&s.own(spdTimer) != 0:
		return s.conn.Errorf("its timer is on, and would set other levels; switch it off on the panel")
	case s.kind.channels == 1:
		settings = append(settings, spdSwitch("MODE:SET "+map[bool]string{false: "2W", true: "4W"}[s.fourWire], spdFourWire, s.fourWire))
	case status&spdCoupled != 0:
		return s.conn.Errorf("its channels are in series or in parallel, which doubles what is set; make them independent on the panel")
	}
	return s.conn.Apply(ctx, append(settings, spdSwitch(fmt.Sprintf("OUTP CH%d,ON", s.channel), s.own(spdOn), true))...)
}

func (s *spd) mode(ctx context.Context) (limited bool, err error) {
	status, err := s.status(ctx)
	if err == nil && status&s.own(spdOn) == 0 {
		err = s.conn.Errorf(supplyFoundOff)
	}
	return status&s.own(spdCC) == 0, err
}

func (s *spd) Measure(ctx context.Context) (Reading, error) {
	return s.kind.measure(ctx, s, s.conn.Number, fmt.Sprintf("MEAS:VOLT? CH%d", s.channel), fmt.Sprintf("MEAS:CURR? CH%d", s.channel))
}

func (s *spd) Off(ctx context.Context) error {
	s.levels = supplyLevels{}
	return s.conn.Set(context.WithoutCancel(ctx), spdSwitch(fmt.Sprintf("OUTP CH%d,OFF", s.channel), s.own(spdOn), false))
}

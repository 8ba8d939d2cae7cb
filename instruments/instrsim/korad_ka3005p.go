package instrsim

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

func init() { families["korad-ka3005p"] = newKA3005P }

var ka3005pCommand = regexp.MustCompile(`^(\*IDN\?|STATUS\?|[VI](SET|OUT)1\?|VSET1:\d\d?\.\d\d|ISET1:\d\.\d{3}|(OUT|OVP|OCP)[01])$`)

// ka3005p has no line ends, and drops a command that comes too soon after another.
type ka3005p struct {
	*supplyStage
	pending          string
	heardAt, readyAt time.Duration
	identified       bool
}

func newKA3005P(i *Instrument) device {
	volts, amps := [2]float64{0.005, 0.02}, [2]float64{0.005, 0.01}
	return &ka3005p{supplyStage: newSupplyStage(i, true, supplyLimits{volts, amps, volts, amps})}
}

func (k *ka3005p) receive(p []byte, reply func([]byte, time.Duration)) {
	const busy, longest, delay = 60 * time.Millisecond, 32, 10 * time.Millisecond
	now := k.bench.now
	if k.pending != "" && (now-k.heardAt > busy || len(k.pending) > longest) {
		k.bench.reject(k.pending)
		k.pending = ""
	}
	k.pending, k.heardAt = k.pending+string(p), now
	command := k.pending
	if !ka3005pCommand.MatchString(command) {
		return
	}
	if k.pending = ""; now < k.readyAt {
		k.bench.reject(command)
		return
	}
	k.readyAt = now + busy
	if answer := k.obey(command); answer != "" {
		reply([]byte(answer), delay)
	}
}

func (k *ka3005p) obey(command string) (answer string) {
	header, arg, _ := strings.Cut(command, ":")
	level := func(value *float64, most float64) {
		if x, err := parseNumber(arg, 0, most); err == nil {
			*value = x
		} else {
			k.bench.reject(command)
		}
		// The trips act at the set levels, which is unconfirmed.
		k.ovp, k.ocp = k.volts, 0.95*k.amps
	}
	switch header {
	case "*IDN?":
		k.identified = true
		return "KORADKA3005PV2.0 SN:SIMULATED\xbc"
	case "STATUS?":
		var status byte
		for bit, set := range [8]bool{0: !k.constantCurrent(), 5: k.ocpOn, 6: k.on, 7: k.ovpOn} {
			if set {
				status |= 1 << bit
			}
		}
		return string([]byte{status})
	case "VSET1?":
		return fmt.Sprintf("%05.2f", k.volts)
	case "ISET1?":
		if k.identified { // a byte of the identity is left in its buffer
			return fmt.Sprintf("%05.3fK", k.amps)
		}
		return fmt.Sprintf("%05.3f", k.amps)
	case "VOUT1?":
		return fmt.Sprintf("%05.2f", k.readVolts())
	case "IOUT1?":
		return fmt.Sprintf("%05.3f", k.readAmps())
	case "VSET1":
		level(&k.volts, 31)
	case "ISET1":
		level(&k.amps, 5.1)
	default:
		*map[string]*bool{"OUT": &k.on, "OVP": &k.ovpOn, "OCP": &k.ocpOn}[header[:3]] = header[3] == '1'
	}
	return ""
}

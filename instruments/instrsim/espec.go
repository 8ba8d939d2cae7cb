package instrsim

import (
	"fmt"
	"regexp"
	"strings"
	"time"
)

func init() {
	families["espec"] = func(i *Instrument) device {
		return &especP300{bench: i, cabinet: newCabinet(i), high: 45, low: 0}
	}
}

var especSetting = regexp.MustCompile(`^TEMP,(?:S(-?[\d.]+))?(?:H(-?[\d.]+))?(?:L(-?[\d.]+))?$`)

// especP300 answers every line. It refuses a set point outside its limits, and
// stops with an alarm when the air passes one.
type especP300 struct {
	cabinet
	bench     *Instrument
	high, low float64
	alarms    int
	line      string
}

func (e *especP300) advance(d time.Duration) {
	if e.cabinet.advance(d); e.running && (e.shown() > e.high || e.shown() < e.low) {
		e.running, e.alarms = false, 1
	}
}

func (e *especP300) receive(p []byte, reply func([]byte, time.Duration)) {
	const longestLine, delay = 4096, 50 * time.Millisecond
	for e.line += string(p); ; {
		command, rest, whole := strings.Cut(e.line, "\r\n")
		if !whole {
			e.line = e.line[:min(len(e.line), longestLine)]
			return
		}
		answer := e.obey(strings.ToUpper(strings.ReplaceAll(command, " ", "")))
		if e.line = rest; answer == "" {
			answer = "OK:" + command
		} else if strings.HasPrefix(answer, "NA:") {
			e.bench.reject(command)
		}
		reply([]byte(answer+"\r\n"), delay)
	}
}

// obey returns nothing for a setting that it took. Of the refusals, only the
// wording of CMD ERR is confirmed.
func (e *especP300) obey(command string) string {
	mode := map[bool]string{false: "STANDBY", true: "CONSTANT"}[e.running]
	switch command {
	case "ROM?":
		return "P300 SIMULATED"
	case "TEMP?":
		return fmt.Sprintf("%.1f,%.1f,%.1f,%.1f", e.shown(), e.setPoint, e.high, e.low)
	case "MON?":
		return fmt.Sprintf("%.1f,,%s,%d", e.shown(), mode, e.alarms)
	case "MODE?":
		return mode
	case "MODE,STANDBY":
		e.running = false
		return ""
	case "MODE,CONSTANT":
		if e.alarms > 0 {
			return "NA:CHB NOT READY"
		}
		e.running = true
		return ""
	}
	given := especSetting.FindStringSubmatch(command)
	if given == nil {
		return "NA:CMD ERR"
	}
	values := [3]float64{e.setPoint, e.high, e.low}
	for n, text := range given[1:] {
		if x, err := parseNumber(text, -75, 180); err == nil {
			values[n] = x
		} else if text != "" {
			return "NA:DATA OUT OF RANGE"
		}
	}
	if values[0] > values[1] || values[0] < values[2] {
		return "NA:DATA OUT OF RANGE"
	}
	e.setPoint, e.high, e.low = values[0], values[1], values[2]
	return ""
}

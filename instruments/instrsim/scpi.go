package instrsim

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// scpiError is an entry for the error queue. A query that fails gets no reply.
type scpiError struct {
	code int
	text string
}

func (e scpiError) Error() string { return fmt.Sprintf("%d,%q", e.code, e.text) }

var (
	errUndefined = scpiError{-113, "Undefined header"}
	errParameter = scpiError{-224, "Illegal parameter value"}
	errRange     = scpiError{-222, "Data out of range"}
	errConflict  = scpiError{-221, "Settings conflict"}
)

// handler carries a command out. arg is in upper case.
type handler func(arg string) (answer string, err error)

// parser is a device that speaks SCPI. Embed it, and add the commands.
type parser struct {
	*Instrument
	replyEnd string        // "\n" if empty
	takes    time.Duration // a handler may set this for its own reply
	errors   []scpiError

	commands []command
	known    map[string]handler
	line     []byte
}

type command struct {
	pattern string
	handle  handler
}

// newParser knows *IDN? and *CLS. withQueue adds SYSTem:ERRor?.
func newParser(i *Instrument, identity string, withQueue bool) *parser {
	p := &parser{Instrument: i, known: map[string]handler{}}
	p.query("*IDN?", func() string { return identity })
	p.action("*CLS", func() { p.errors = nil })
	if withQueue {
		p.query("SYSTem:ERRor[:NEXT]?", func() string {
			if len(p.errors) == 0 {
				return `0,"No error"`
			}
			first := p.errors[0]
			p.errors = p.errors[1:]
			return first.Error()
		})
	}
	return p
}

// on adds a command, written as in a manual: "[SOURce:]CURRent[:LEVel]?". The
// capitals are the short form, and brackets are optional.
func (p *parser) on(pattern string, h handler) { p.commands = append(p.commands, command{pattern, h}) }

func (p *parser) query(pattern string, answer func() string) {
	p.on(pattern, func(string) (string, error) { return answer(), nil })
}

func (p *parser) action(pattern string, do func()) {
	p.on(pattern, func(string) (string, error) { do(); return "", nil })
}

// number adds a setting from low to high, and its query, which answers in format.
func (p *parser) number(pattern string, value *float64, low, high float64, format string) {
	p.query(pattern+"?", func() string { return fmt.Sprintf(format, *value) })
	p.on(pattern, func(arg string) (string, error) {
		x, err := parseNumber(arg, low, high)
		if err == nil {
			*value = x
		}
		return "", err
	})
}

func parseNumber(arg string, low, high float64) (float64, error) {
	switch x, err := strconv.ParseFloat(arg, 64); {
	case arg == "MIN":
		return low, nil
	case arg == "MAX":
		return high, nil
	case err != nil:
		return 0, errParameter
	case !(x >= low && x <= high):
		return 0, errRange
	default:
		return x, nil
	}
}

// toggle adds a setting that is on or off, and its query, which answers off or on.
func (p *parser) toggle(pattern string, value *bool, off, on string) {
	p.query(pattern+"?", func() string { return map[bool]string{false: off, true: on}[*value] })
	p.on(pattern, func(arg string) (string, error) {
		state, ok := map[string]bool{"0": false, "OFF": false, "1": true, "ON": true}[arg]
		if !ok {
			return "", errParameter
		}
		*value = state
		return "", nil
	})
}

// choice adds a setting that is one of some words, and its query. answers has,
// for each word's pattern, what value then holds and the query gives.
func (p *parser) choice(pattern string, value *string, answers map[string]string) {
	p.query(pattern+"?", func() string { return *value })
	p.on(pattern, func(arg string) (string, error) {
		for word, answer := range answers {
			if matches(word, strings.Trim(arg, `"'`)) {
				*value = answer
				return "", nil
			}
		}
		return "", errParameter
	})
}

var (
	compiled sync.Map // of *regexp.Regexp, by pattern
	longForm = regexp.MustCompile(`[a-z]+`)
)

// matches reports whether an upper-case header is a spelling of a pattern.
func matches(pattern, header string) bool {
	re, ok := compiled.Load(pattern)
	if !ok {
		expression := strings.NewReplacer("[", "(?:", "]", ")?", "*", `\*`, "?", `\?`).Replace(pattern)
		expression = longForm.ReplaceAllStringFunc(expression, func(tail string) string { return "(?:" + strings.ToUpper(tail) + ")?" })
		re, _ = compiled.LoadOrStore(pattern, regexp.MustCompile("^"+expression+"$"))
	}
	return re.(*regexp.Regexp).MatchString(header)
}

func (p *parser) receive(data []byte, reply func([]byte, time.Duration)) {
	const longestLine, usualDelay = 4096, 2 * time.Millisecond
	p.line = append(p.line, data...)
	for {
		end := bytes.IndexAny(p.line, "\r\n")
		if end < 0 {
			p.line = p.line[:min(len(p.line), longestLine)]
			return
		}
		line := string(p.line[:end])
		p.line, p.takes = append(p.line[:0], p.line[end+1:]...), usualDelay
		if answers := p.carryOut(line); answers != nil {
			reply([]byte(strings.Join(answers, ";")+cmp.Or(p.replyEnd, "\n")), p.takes)
		}
	}
}

// carryOut takes each part of a line as starting from the root.
func (p *parser) carryOut(line string) (answers []string) {
	const longestQueue = 20
	for part := range strings.SplitSeq(strings.ToUpper(line), ";") {
		header, arg, _ := strings.Cut(strings.TrimSpace(part), " ")
		if header == "" {
			continue
		}
		answer, err := p.handlerFor(strings.TrimPrefix(header, ":"))(strings.TrimSpace(arg))
		if entry, failed := err.(scpiError); failed { //nolint:errorlint // handlers return them bare
			if p.reject(part); len(p.errors) < longestQueue {
				p.errors = append(p.errors, entry)
			}
		} else if answer != "" {
			answers = append(answers, answer)
		}
	}
	return answers
}

func (p *parser) handlerFor(header string) handler {
	if h, ok := p.known[header]; ok {
		return h
	}
	// From the last, so that a family can replace a common command.
	for i := len(p.commands) - 1; i >= 0; i-- {
		if c := p.commands[i]; matches(c.pattern, header) {
			p.known[header] = c.handle
			return c.handle
		}
	}
	return func(string) (string, error) { return "", errUndefined }
}

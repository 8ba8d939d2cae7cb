package line

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
)

var (
	errNoLot = fault.Inputf("the recipe writes the lot into each pack, and no lot was given; give --lot")

	counter     = regexp.MustCompile(`^([^{}]*)\{n:([1-9]|1[0-5])\}([^{}]*)$`)
	placeholder = regexp.MustCompile(`(?i)\{(serial|lot|date|date:(?:YY|MM|DD|[-./])+)\}`)
)

func isPlain(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' })
}

// serialForm is a mask that scans must fit, or else a series to count in.
type serialForm struct {
	mask   string
	series records.Pattern
}

func readSerialForm(v *tomlfile.Value) (s serialForm) {
	const longest = 64
	t := v.Table()
	given, scan, first := t.Get("generate"), t.Get("scan"), t.Get("first")
	switch {
	case given.Present() == scan.Present():
		v.Errorf(`give either generate = "LS{n:6}" or scan = "LS######"`)
		return s
	case scan.Present():
		if given, s.mask = scan, scan.Text(); first.Present() {
			first.Errorf("scanned numbers have no first one; remove this")
		}
	default:
		parts := counter.FindStringSubmatch(given.Text())
		if parts == nil {
			given.Errorf(`this needs one counter of 1 to 15 digits; write it like "LS{n:6}"`)
			return s
		}
		digits, _ := strconv.Atoi(parts[2]) // the pattern has checked it
		if s.series = (records.Pattern{Prefix: parts[1], Digits: digits, Suffix: parts[3], First: 1}); first.Present() {
			if s.series.First = int64(first.Int()); first.Int() < 0 || len(strconv.Itoa(first.Int())) > digits {
				first.Errorf("this does not fit the counter; give a number of at most %d digits", digits)
			}
		}
	}
	if !isPlain(given.Text()) || len(s.sample(0)) > longest {
		given.Errorf("this is no serial number; use at most %d ASCII letters, digits and punctuation marks", longest)
	}
	return s
}

// sample returns a serial number of this form, which differs for each n while there is room.
func (s serialForm) sample(n int64) string {
	if s.mask == "" {
		return fmt.Sprintf("%s%0*d%s", s.series.Prefix, s.series.Digits, n, s.series.Suffix)
	}
	b := []byte(s.mask)
	for i := len(b) - 1; i >= 0; i-- {
		switch b[i] {
		case '#', '*':
			b[i], n = '0'+byte(n%10), n/10
		case '@':
			b[i], n = 'A'+byte(n%26), n/26
		}
	}
	return string(b)
}

// check refuses a scan of some other label, or half of one.
func (s serialForm) check(serial string) error {
	form := strings.NewReplacer("#", `\d`, "@", "[a-z]", `\*`, ".").Replace(regexp.QuoteMeta(s.mask))
	if !isPlain(serial) || !regexp.MustCompile("(?i)^"+form+"$").MatchString(serial) {
		return fault.Inputf("%.40q is not of the form %s; scan the pack's serial number", serial, s.mask)
	}
	return nil
}

// label is what sets one pack apart.
type label struct {
	serial, lot string
	date        time.Time
}

// template is the text of a block of memory.
type template struct {
	text string
	size int
}

func (r *Recipe) readTemplate(v *tomlfile.Value, size int) *template {
	if !v.Present() {
		return nil
	}
	t := &template{v.Text(), size}
	if strings.ContainsAny(placeholder.ReplaceAllString(t.text, ""), "{}") {
		v.Errorf("something in { } is unknown; use {serial}, {lot}, {date}, or a form such as {date:YYMMDD}")
	}
	if _, err := t.fill(label{serial: r.serial.sample(0), lot: "1"}); err != nil {
		v.Errorf("%v", err)
	}
	r.NeedsLot = r.NeedsLot || strings.Contains(strings.ToLower(t.text), "{lot}")
	return t
}

// fill returns the block, padded with zeros. Nothing is ever cut off.
func (t *template) fill(l label) ([]byte, error) {
	filled := placeholder.ReplaceAllStringFunc(t.text, func(field string) string {
		switch field = strings.ToUpper(strings.Trim(field, "{}")); field {
		case "SERIAL":
			return l.serial
		case "LOT":
			return l.lot
		case "DATE":
			return l.date.Format(time.DateOnly)
		}
		date := l.date.Format("20060102")
		return strings.NewReplacer("DATE:", "", "YYYY", date[:4], "YY", date[2:4], "MM", date[4:6], "DD", date[6:]).Replace(field)
	})
	if !isPlain(filled) {
		return nil, fault.Inputf("%q cannot be stored in a pack; use ASCII letters, digits and punctuation", filled)
	}
	if len(filled) > t.size {
		return nil, fault.Inputf("%q makes %q, which has %d characters where %d fit; shorten it", t.text, filled, len(filled), t.size)
	}
	return append([]byte(filled), make([]byte, t.size-len(filled))...), nil
}

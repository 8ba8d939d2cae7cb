package datalog

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// label is a column's header, taken apart.
type label struct {
	text  string   // as written
	words []string // of the name, without the unit
	name  string   // squashed
	unit  string   // squashed; it may be no unit that is known
}

var symbols = strings.NewReplacer("°", " deg", "μ", "u")

// wordsOf gives the words of s in lower case, without punctuation. Characters
// lost in decoding stay, so that "?A" does not pass for "A".
func wordsOf(s string) []string {
	if len(s) > maxLabelBytes {
		return nil
	}
	return strings.FieldsFunc(symbols.Replace(strings.ToLower(norm.NFKC.String(s))), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '?' && r != unicode.ReplacementChar
	})
}

// squash reduces s to what stays the same however it is typed.
func squash(s string) string { return strings.Join(wordsOf(s), "") }

var (
	bracketedUnit = regexp.MustCompile(`(?s)^(.*)[(\[{]([^(\[{]*)[)\]}](.*)$`)
	camelHump     = regexp.MustCompile(`(\p{Ll}{3})(\p{Lu})`)
)

// parseLabel reads "I[A]", "Voltage / V", "current_ma", "Time in s" and the
// like. below is the column's cell in a row of units, if there is one.
func parseLabel(text, below string) label {
	l := label{text: text}
	if len(text) > maxLabelBytes {
		return l
	}
	plain := norm.NFKC.String(text)
	if parts := bracketedUnit.FindStringSubmatch(plain); parts != nil {
		l.words, l.unit = wordsOf(parts[1]+" "+parts[3]), squash(parts[2])
	} else if name, unit, ok := strings.Cut(plain, "/"); ok {
		l.words, l.unit = wordsOf(name), squash(unit)
	} else if l.words = wordsOf(plain); below == "" {
		l.words, l.unit = cutUnit(plain)
	}
	if !isUnit(l.unit) && below != "" {
		l.unit = squash(below)
	}
	l.name = strings.Join(l.words, "")
	return l
}

// cutUnit finds a unit that no bracket or slash sets apart.
func cutUnit(text string) (name []string, unit string) {
	words := wordsOf(text)
	if len(words) == 1 && !isUnit(words[0]) {
		words = wordsOf(camelHump.ReplaceAllString(text, "$1 $2"))
	}
	last := len(words) - 1
	if last < 0 || !isUnit(words[last]) {
		return words, ""
	}
	if last == 0 {
		return words, words[0] // "Volts" is both
	}
	name, unit = words[:last], words[last]
	switch name[last-1] {
	case "deg", "degree", "degrees":
		return name[:last-1], "deg" + unit
	case "milli", "micro", "m":
		return name[:last-1], name[last-1] + unit
	case "in":
		return name[:last-1], unit
	}
	return name, unit
}

// rank says how well a label fits a quantity. The highest wins.
type rank int

const (
	unfit     rank = iota
	lastPick       // holds the quantity, but seldom the one wanted
	stamped        // a date and time, which is coarser than a test's own clock
	byUnit         // an unknown name with the right unit
	byName         // a known name with no unit
	usual          // a known name with the right unit
	preferred      // a name that says it is the test's or the cell's own
	standard       // spelled as in Battery Data Format
)

// standardLabels are Battery Data Format's two spellings.
var standardLabels = [quantities][]string{
	elapsed:     {"Test Time / s", "test_time_second"},
	voltage:     {"Voltage / V", "voltage_volt"},
	current:     {"Current / A", "current_ampere"},
	temperature: {"Surface Temperature / degC", "surface_temperature_celsius"},
}

// knownNames match squashed names.
var knownNames = [quantities]map[rank]*regexp.Regexp{
	elapsed: {
		preferred: whole(`(test|total|elapsed|cumulative|prog|program|run)time|timeelapsed|elapsed|test`),
		usual:     whole(`time|t|sec(ond)?s|minutes|hours|millis|zeit|rel(ative)?time`),
		lastPick:  whole(`.*(step|unix|epoch|date|stamp|cycle).*`),
	},
	voltage: {
		usual: whole(`(cell|batt?|battery|pack|terminal|measured)?(voltage|volts?|vol|v|u)(cell|batt?|measured)?|ecell|ewe|mv|spannung`),
	},
	current: {
		usual: whole(`(cell|batt?|battery|pack|measured)?(current|curr?|amps?|i)(cell|batt?|measured)?|ma|strom`),
	},
	temperature: {
		preferred: whole(`(surface|cell|batt?|battery|pack)temp(erature)?\d*|t(emp)?(surface|cell|batt?)`),
		usual:     whole(`(aux|log)?(temp|temperature)(t?\d+)?|t\d*`),
		lastPick:  whole(`.*(amb|chamber|room|oven).*`),
	},
	stepClock: {
		usual: whole(`steptime|tstep|step|timeinstep`),
	},
}

func whole(pattern string) *regexp.Regexp { return regexp.MustCompile(`^(?:` + pattern + `)$`) }

// notMeasurements mark columns that are read only when asked for.
var notMeasurements = []string{"gauge", "set", "setpoint", "target", "limit", "range", "cutoff", "max", "min", "remaining"}

func (l label) rank(q quantity) rank {
	_, fits := q.unit(l.unit)
	switch {
	case !fits && (isUnit(l.unit) || l.name == "step" || l.name == "test"), q == elapsed && l.isChargeOrEnergy():
		return unfit
	case fits && l.unit == stampUnit.name:
		return stamped
	case slices.ContainsFunc(l.words, func(w string) bool { return slices.Contains(notMeasurements, w) }):
		return unfit
	case slices.ContainsFunc(standardLabels[q], l.is):
		return standard
	}
	for _, r := range []rank{preferred, usual, lastPick} {
		switch pattern := knownNames[q][r]; {
		case pattern == nil || !pattern.MatchString(l.name):
		case fits && (q != temperature || r != lastPick || l.saysDegrees()):
			return r
		case r != lastPick:
			return byName
		}
	}
	if fits && q == elapsed && l.unit == clockUnit.name {
		return lastPick
	}
	if fits && q != stepClock && (q != temperature || l.saysDegrees()) {
		return byUnit
	}
	return unfit
}

var perHour = whole(`(m|milli)?(a|amp|ampere|w|watt)`)

// isChargeOrEnergy tells "Amp-hr" from a time in hours.
func (l label) isChargeOrEnergy() bool { return perHour.MatchString(l.name) }

// saysDegrees tells a temperature from coulombs, a C-rate and farads.
func (l label) saysDegrees() bool { return len(l.unit) > 1 || strings.Contains(l.name, "temp") }

// is compares headers, ignoring only case and spaces.
func (l label) is(header string) bool {
	return strings.EqualFold(strings.Join(strings.Fields(l.text), ""), strings.Join(strings.Fields(header), ""))
}

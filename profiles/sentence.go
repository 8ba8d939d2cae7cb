package profiles

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// sentenceForm is one kind of sentence. A verb may have several.
type sentenceForm struct {
	verb   string
	action Action
	// rest matches what follows the verb, and read gets its groups.
	rest    *regexp.Regexp
	read    func(r *scriptReader, step *Step, groups []string) error
	example string
}

func form(verb string, action Action, rest string, read func(*scriptReader, *Step, []string) error, example string) sentenceForm {
	return sentenceForm{verb, action, regexp.MustCompile(`(?i)^(?:` + rest + `)$`), read, example}
}

const (
	endsPattern    = `((?:\b(?:for|until)\b.*)?)`
	settingPattern = `at\b ?(.+?)` + endsPattern
)

var sentenceForms = []sentenceForm{
	form("discharge", Discharge, settingPattern, (*scriptReader).readDrive, "Discharge at 24 mA until 3.0 V"),
	form("charge", Charge, settingPattern, (*scriptReader).readDrive, "Charge at 70 mA until 4.2 V"),
	form("hold", Hold, settingPattern, (*scriptReader).readHold, "Hold at 4.2 V until 10 mA"),
	form("rest", Rest, endsPattern, (*scriptReader).readWait, "Rest for 10 s"),
	form("observe", Observe, endsPattern, (*scriptReader).readWait, "Observe until 3.0 V"),
	form("pulse", Play, `(.+?)(?:[ ,]`+timesPattern+`)?[ ,]*((?:\bor\b.*|\buntil\b.*)?)`, (*scriptReader).readPulse, "Pulse 100 mA for 10 s then rest for 50 s, 20 times"),
	form("play", Play, `(?:["“„](.+?)["”“]|['‘](.+?)['’]|([^ "']+?))(?:,? `+timesPattern+`)?(?:,? ((?:or|for|until)\b.*))?`, (*scriptReader).readPlay, `Play 'load.csv' until 3.0 V`),
	form("repeat", Repeat, timesPattern+`:?`, (*scriptReader).readRepeat, "Repeat 10 times"),
	form("end", endRepeat, `(?:repeat)?`, nil, "End repeat"),
	form("set", SetChamber, `(?:the )?chamber to ?(.+)`, (*scriptReader).readChamber, "Set chamber to 10 °C"),
	form("set", SetSOC, `(?:the )?acr to ?(.+%)`, (*scriptReader).readPercent, "Set ACR to 100 %"),
	form("set", SetACR, `(?:the )?acr to ?(.+)`, (*scriptReader).readACR, "Set ACR to 100 mAh"),
	form("set", SetAS, `as to ?(.+)`, (*scriptReader).readPercent, "Set AS to 100 %"),
	form("soak", Soak, `at\b ?(.+?)(?:,? for ?(.+))?`, (*scriptReader).readChamber, "Soak at 10 °C for 30 min"),
	form("prompt", Prompt, `:? ?[^ :].*`, (*scriptReader).readPrompt, "Prompt: Connect the device."),
	form("program", Program, `(?:(?:the )?gauge)?`, (*scriptReader).readGaugeWork, "Program the gauge"),
	form("calibrate", CalibrateGain, `(?:the )?gain(?: at ?(.+))?`, (*scriptReader).readGaugeWork, "Calibrate gain at 100 mA"),
	form("calibrate", CalibrateOffset, `(?:the )?offset`, (*scriptReader).readGaugeWork, "Calibrate offset"),
	form("clear", ClearFlags, `(?:the )?flags`, nil, "Clear flags"),
}

const timesPattern = `([-+]?[\d.,]*\d) ?times?`

var letters = regexp.MustCompile(`\pL+`)

// tidy leaves single spaces between words, and no punctuation at the ends.
func tidy(s string) string {
	return strings.TrimLeft(strings.TrimRight(strings.Join(strings.Fields(s), " "), " ,.;"), " ")
}

// parseStep returns as much of the step as it understood, also with an error.
func (r *scriptReader) parseStep(sentence string) (Step, error) {
	step := Step{Text: sentence}
	verb := letters.FindString(sentence)
	rest, starts := strings.CutPrefix(sentence, verb)
	verb, rest = strings.ToLower(verb), tidy(rest)
	var verbs, examples []string
	for _, f := range sentenceForms {
		if verbs = append(verbs, f.verb); f.verb != verb || !starts {
			continue
		}
		step.Action, examples = f.action, append(examples, strconv.Quote(f.example))
		groups := f.rest.FindStringSubmatch(rest)
		if groups == nil {
			continue
		}
		if f.read == nil {
			return step, nil
		}
		for i := range groups {
			groups[i] = tidy(groups[i])
		}
		err := f.read(r, &step, groups[1:])
		if errors.Is(err, errNoEnd) {
			err = fmt.Errorf(`%w; add "for" or "until", like %q`, err, f.example)
		}
		return step, misspelt(rest, step.Action, err)
	}
	if examples != nil {
		return step, misspelt(rest, step.Action, errors.New("it is not understood; write it like "+strings.Join(examples, " or ")))
	}
	if near, ok := text.Nearest(verb, verbs); ok && starts {
		return step, fmt.Errorf("%q is not an action; did you mean %s?", verb, near)
	}
	return step, errors.New("it does not start with an action; start with one of " + strings.Join(slices.Compact(verbs), ", "))
}

var keywords = strings.Fields("until times then above below flag flags chamber gauge gain offset repeat rest charge discharge")

// misspelt puts a word that is nearly a keyword in the place of the error that it caused.
func misspelt(rest string, action Action, err error) error {
	if err == nil || errors.Is(err, errReported) || errors.Is(err, ErrNoCell) {
		return err
	}
	if action == Play && strings.ContainsAny(rest, `"'“‘/\`) || errors.As(err, new(fileError)) {
		return err
	}
	for _, word := range letters.FindAllString(strings.ToLower(rest), -1) {
		if near, ok := text.Nearest(word, keywords); ok && len(word) > 3 && near != word && word != "time" {
			return fmt.Errorf("%q is not a known word; did you mean %s?", word, near)
		}
	}
	return err
}

func (r *scriptReader) readDrive(step *Step, groups []string) error {
	err := readOneOf(groups[0], "a current, a C-rate, a power or a resistance",
		positive(r.parseCurrent, &step.Current), positive(units.ParsePower, &step.Power), positive(units.ParseResistance, &step.Resistance))
	if err != nil {
		return err
	}
	if step.Action == Charge {
		r.lastCharge = step.Current
	}
	return r.readEnds(step, groups[1])
}

func (r *scriptReader) readHold(step *Step, groups []string) error {
	if err := readOneOf(groups[0], "a voltage", positive(units.ParseVoltage, &step.Voltage)); err != nil {
		return err
	}
	step.Current = r.lastCharge
	return r.readEnds(step, groups[1])
}

func (r *scriptReader) readWait(step *Step, groups []string) error {
	return r.readEnds(step, groups[0])
}

func (r *scriptReader) readRepeat(step *Step, groups []string) (err error) {
	step.Times, err = parseTimes(groups[0])
	return err
}

func (r *scriptReader) readChamber(step *Step, groups []string) (err error) {
	if step.Temperature, err = units.ParseTemperature(groups[0]); err != nil || step.Action != Soak || groups[1] == "" {
		return err
	}
	return readOneOf(groups[1], "a time", positive(units.ParseDuration, &step.Until.Time))
}

func (r *scriptReader) readPercent(step *Step, groups []string) (err error) {
	least := 0.0
	if step.Action == SetAS {
		least = 50 // the register's range
	}
	if step.Percent, err = numberOf("%")(groups[0]); err == nil && (step.Percent < least || step.Percent > 100) {
		return fmt.Errorf("%q is out of range; give %g to 100 %%", groups[0], least)
	}
	return err
}

func (r *scriptReader) readACR(step *Step, groups []string) (err error) {
	if step.Charge, err = units.ParseCharge(groups[0]); err == nil && step.Charge < 0 {
		return errors.New("ACR cannot be negative; write it without a sign")
	}
	return err
}

// readPrompt takes the message as written, with its punctuation.
func (r *scriptReader) readPrompt(step *Step, _ []string) error {
	step.Message = strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(step.Text[len(letters.FindString(step.Text)):]), ":"))
	return nil
}

func (r *scriptReader) readGaugeWork(step *Step, groups []string) error {
	if _, err := r.rated(); err != nil || len(groups) == 0 || groups[0] == "" {
		return err
	}
	return readOneOf(groups[0], "a current or a C-rate", positive(r.parseCurrent, &step.Current))
}

package profiles

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
)

// stepQuantity is a quantity that a sentence can give, and where in a Step it goes.
type stepQuantity struct {
	what string
	// read reports whether s is of this dimension; err is then about its value.
	read func(step *Step, s string) (ok bool, err error)
}

func quantityOf[T ~int64](what string, parse func(string) (T, error), field func(*Step) *T) stepQuantity {
	return stepQuantity{what, func(step *Step, s string) (bool, error) {
		x, err := parse(s)
		switch {
		case err != nil:
			return false, err
		case x <= 0:
			return true, fmt.Errorf("%q must be above zero; the verb gives the direction, so write no sign", s)
		case *field(step) != 0:
			return true, fmt.Errorf("it gives %s twice; keep one", what)
		}
		*field(step) = x
		return true, nil
	}}
}

var (
	atCurrent    = quantityOf("a current", units.ParseCurrent, func(s *Step) *physic.ElectricCurrent { return &s.Current })
	atVoltage    = quantityOf("a voltage", units.ParseVoltage, func(s *Step) *physic.ElectricPotential { return &s.Voltage })
	untilTime    = quantityOf("a time", units.ParseDuration, func(s *Step) *time.Duration { return &s.Until.Time })
	untilVoltage = quantityOf("a voltage", units.ParseVoltage, func(s *Step) *physic.ElectricPotential { return &s.Until.Voltage })
	untilCurrent = quantityOf("a current", units.ParseCurrent, func(s *Step) *physic.ElectricCurrent { return &s.Until.Current })
)

// sentenceForm is the grammar of one action: VERB [at SETTING] END [or END]…
type sentenceForm struct {
	verb, example  string
	settings, ends []stepQuantity
}

var sentenceForms = [...]sentenceForm{
	Rest:      {"rest", "Rest for 10 s", nil, []stepQuantity{untilTime}},
	Discharge: {"discharge", "Discharge at 24 mA until 3.0 V", []stepQuantity{atCurrent}, []stepQuantity{untilVoltage, untilTime}},
	Charge:    {"charge", "Charge at 70 mA until 4.2 V", []stepQuantity{atCurrent}, []stepQuantity{untilVoltage, untilTime}},
	Hold:      {"hold", "Hold at 4.2 V until 10 mA", []stepQuantity{atVoltage}, []stepQuantity{untilCurrent, untilTime}},
}

// clause is a keyword and the text up to the next one.
type clause struct{ keyword, text string }

var letters = regexp.MustCompile(`\pL+`)

// splitClauses cuts a sentence at its keywords. The first clause is the verb,
// and has no keyword.
func splitClauses(sentence string) []clause {
	clauses := []clause{{}}
	start := 0
	closeAt := func(end int) {
		words := strings.Join(strings.Fields(sentence[start:end]), " ")
		clauses[len(clauses)-1].text = strings.TrimRight(words, " ,.;")
	}
	for _, span := range letters.FindAllStringIndex(sentence, -1) {
		word := strings.ToLower(sentence[span[0]:span[1]])
		if slices.Contains([]string{"at", "for", "until", "or"}, word) {
			closeAt(span[0])
			clauses = append(clauses, clause{keyword: word})
			start = span[1]
		}
	}
	closeAt(len(sentence))
	return clauses
}

// parseStep returns as much of the step as it understood, also with an error.
func parseStep(sentence string) (Step, error) {
	step := Step{Text: sentence}
	clauses := splitClauses(sentence)
	verb, stray, _ := strings.Cut(strings.ToLower(clauses[0].text), " ")
	action := slices.IndexFunc(sentenceForms[:], func(f sentenceForm) bool { return f.verb == verb })
	if action < 0 {
		return step, unknownVerb(verb)
	}
	step.Action = Action(action)
	form := sentenceForms[action]
	if stray != "" {
		return step, form.mistake(`%q must be followed by "at", "for" or "until"`, verb)
	}
	for i, c := range clauses[1:] {
		// The "or" of "or until" has nothing of its own.
		if c.keyword == "or" && c.text == "" && i+2 < len(clauses) {
			continue
		}
		if err := form.readClause(&step, c); err != nil {
			return step, err
		}
	}
	switch {
	case form.settings != nil && step.Current == 0 && step.Voltage == 0:
		return step, form.mistake(`it needs "at" and %s`, anyOf(form.settings))
	case step.Until == Until{}:
		return step, form.mistake("it has no end, which may be %s", anyOf(form.ends))
	}
	return step, nil
}

func (f sentenceForm) readClause(step *Step, c clause) error {
	allowed := f.ends
	switch c.keyword {
	case "at":
		allowed = f.settings
	case "for":
		allowed = []stepQuantity{untilTime}
	}
	switch {
	case allowed == nil:
		return f.mistake("%q takes no %q", f.verb, c.keyword)
	case c.text == "":
		return f.mistake("nothing follows %q", c.keyword)
	}
	var errs []error
	for _, q := range allowed {
		ok, err := q.read(step, c.text)
		if ok {
			return err
		}
		errs = append(errs, err)
	}
	// If all the parsers say the same, the fault is in the number, not the unit.
	if len(errs) > 1 && errs[0].Error() == errs[1].Error() || len(errs) == 1 && c.keyword != "until" {
		return errs[0]
	}
	return f.mistake("%q is not %s with its unit, which is what ends a %s", c.text, anyOf(allowed), f.verb)
}

func (f sentenceForm) mistake(format string, a ...any) error {
	return fmt.Errorf("%s; write it like %q", fmt.Sprintf(format, a...), f.example)
}

func anyOf(quantities []stepQuantity) string {
	var names []string
	for _, q := range quantities {
		names = append(names, q.what)
	}
	return strings.Join(names, " or ")
}

func unknownVerb(verb string) error {
	var verbs []string
	for _, form := range sentenceForms {
		verbs = append(verbs, form.verb)
	}
	if near, ok := text.Nearest(verb, verbs); ok {
		return fmt.Errorf("%q is not an action; did you mean %s?", verb, near)
	}
	return errors.New("it does not start with an action; start with one of " + strings.Join(verbs, ", "))
}

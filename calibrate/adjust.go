package calibrate

import (
	"errors"
	"fmt"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/certificate"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Result is what every calibration finds. Its figures are in the unit that the
// procedure names, and an error is positive when the gauge reads high.
type Result struct {
	ErrorBefore, ErrorAfter float64
	// Uncertainty covers about 95 %.
	Uncertainty, Tolerance float64
	// Verdict is "pass", "fail" or "inconclusive", or empty if the procedure did
	// not come that far. Only a pass comes without an error, and changes the chip.
	Verdict string
	// Certificate is the path of a page. Beside it is the same as JSON.
	Certificate string
	Backup      string // empty when the register was right already
	Warnings    []string
}

// adjustment is the change of one register, once its error has been measured.
type adjustment struct {
	certificate.Certificate // with AsFound, the tolerance and the budget
	newHex                  string
	edit                    func(*ds2780.Params)
	// prove measures the error again, and may give a better budget.
	prove func() (float64, []certificate.Term, error)
}

// adjust writes a register, keeps it only if it is proven within the tolerance,
// and leaves a certificate.
func (s *Setup) adjust(a adjustment) (Result, error) {
	c := a.Certificate
	c.AsLeft, c.Uncertainty = c.AsFound, certificate.Expanded(c.Budget)
	amount := func(x float64) string { return units.Number(x, 2) + " " + c.Unit }
	var backup string
	var err error
	if c.Uncertainty >= c.Tolerance {
		c.Verdict = certificate.Inconclusive
		err = fault.Hardwaref("the uncertainty, ± %s, is too large for a tolerance of ± %s, so %s was not changed; use a better reference, a larger current or more conversions, or allow more with --tolerance",
			amount(c.Uncertainty), amount(c.Tolerance), c.Register)
	} else {
		backup, err = s.storeAndProve(a.edit, func() error {
			after, budget, err := a.prove()
			if err != nil {
				return err
			}
			c.Budget, c.Uncertainty = budget, certificate.Expanded(budget)
			if c.Verdict = certificate.Judge(after, c.Uncertainty, c.Tolerance); c.Verdict != certificate.Pass {
				return fault.Failedf("with %s %s the error is %s ± %s, which is not proven within ± %s; check the leads and the sense resistor's joints",
					c.Register, a.newHex, amount(after), amount(c.Uncertainty), amount(c.Tolerance))
			}
			c.AsLeft = certificate.State{Hex: a.newHex, Error: after}
			return nil
		})
	}
	r := Result{
		ErrorBefore: c.AsFound.Error, ErrorAfter: c.AsLeft.Error, Uncertainty: c.Uncertainty, Tolerance: c.Tolerance,
		Verdict: string(c.Verdict), Backup: backup, Warnings: c.Notes,
	}
	if c.Verdict == "" {
		return r, err
	}
	if err != nil {
		c.Reason = err.Error()
	}
	var saveErr error
	if r.Certificate, saveErr = c.Save(s.DataDir); saveErr != nil && err == nil {
		saveErr = fmt.Errorf("the chip is calibrated, but there is no certificate: %w", saveErr)
	}
	return r, errors.Join(err, saveErr)
}

func (s *Setup) writer() eeprom.Writer {
	return eeprom.Writer{Gauge: s.Gauge, DataDir: s.DataDir, Clock: s.Clock, Simulated: s.Simulated, Confirm: s.Confirm}
}

// inForce returns the parameters that the chip works with. After a recall they
// are the stored ones.
func (s *Setup) inForce() (ds2780.Params, error) {
	plan, err := s.writer().Plan(func(*ds2780.Memory) error { return nil })
	switch {
	case err != nil:
	case plan.Repaired:
		err = fault.Failedf("an earlier write to this chip was cut short; repair it first with \"gaugebench eeprom write\"")
	case plan.Before.ParamsLocked:
		s.say("The parameter block is locked, so it can be checked but not corrected")
	}
	return plan.Before.Params, err
}

// storeAndProve writes new parameters and keeps them only if prove passes.
// It returns the path of the backup, which is empty when nothing differed.
func (s *Setup) storeAndProve(edit func(*ds2780.Params), prove func() error) (backup string, err error) {
	written, err := s.writer().Apply(func(m *ds2780.Memory) error { edit(&m.Params); return nil })
	if err != nil {
		return written.Backup, err
	}
	if err = prove(); err == nil || !written.Changed {
		return written.Backup, err
	}
	undo := s.writer()
	undo.Confirm = nil
	if _, undoErr := undo.Apply(func(m *ds2780.Memory) error { m.Params = written.Before.Params; return nil }); undoErr != nil {
		return written.Backup, errors.Join(err, fmt.Errorf("the chip keeps the new, unproven value, and the old one is in %s: %w", written.Backup, undoErr))
	}
	return written.Backup, fmt.Errorf("%w; the old value was put back", err)
}

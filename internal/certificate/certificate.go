// Package certificate is the record of a calibration, as JSON and as a page.
package certificate

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Format is the version of the JSON.
const Format = 1

// Heading says what was calibrated, with what, and when.
type Heading struct {
	Format      int                 `json:"format"`
	Tool        string              `json:"tool_version"`
	Procedure   string              `json:"procedure"`
	Date        time.Time           `json:"date"`
	Simulated   bool                `json:"simulated"`
	ROM         string              `json:"rom"`
	SenseOhms   float64             `json:"sense_resistor_ohm"`
	Instruments []runlog.Instrument `json:"instruments"`
}

// Page starts a page with the heading's marks. Facts gives the rest of it.
func (h Heading) Page(title string) *page.Page {
	p := &page.Page{Title: title, Subtitle: "DS2780 " + h.ROM + " · " + h.Date.Format("2006-01-02 15:04 -07:00"), Footer: "Made with gaugebench " + h.Tool + "."}
	if h.Simulated {
		p.Banner = page.Banner{Word: "SIMULATED", Text: "These figures come from the virtual rig. No real pack was calibrated."}
	}
	return p
}

// Facts lists the pack and the instruments.
func (h Heading) Facts() page.Facts {
	facts := page.Facts{{Label: "ROM", Value: h.ROM, Code: true}, {Label: "Sense resistor", Value: units.FormatResistance(units.FromOhms(h.SenseOhms))}}
	for _, i := range h.Instruments {
		facts = append(facts, page.Fact{Label: "Instrument: " + i.Role, Value: i.Identity})
	}
	return facts
}

// Save stores record and its page under dataDir, and returns the page's path.
// The JSON has the same name but for its ending.
func (h Heading) Save(dataDir string, record any, p *page.Page) (string, error) {
	stem := filepath.Join(dataDir, "certificates", strings.Join([]string{h.ROM, h.Procedure, h.Date.Format("2006-01-02_150405")}, "_"))
	path, err := safefile.ClaimFile(stem, ".json")
	if err == nil {
		err = safefile.WriteJSON(path, record)
	}
	if err != nil {
		return "", err
	}
	path = strings.TrimSuffix(path, ".json") + ".html"
	return path, p.Save(path)
}

// Verdict is the outcome of a calibration.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// Judge passes an error only if it is within the tolerance by more than its uncertainty.
func Judge(measured, uncertainty, tolerance float64) Verdict {
	switch size := math.Abs(measured); {
	case size+uncertainty <= tolerance:
		return Pass
	case size-uncertainty > tolerance:
		return Fail
	}
	return Inconclusive
}

// Term is one source of uncertainty, as a standard deviation.
type Term struct {
	Source   string  `json:"source"`
	Standard float64 `json:"standard_uncertainty"`
}

// Limit is the Term of an error that may lie anywhere within ± bound.
func Limit(source string, bound float64) Term { return Term{source, math.Abs(bound) / math.Sqrt(3)} }

// Expanded combines independent terms into an uncertainty of about 95 %.
func Expanded(terms []Term) float64 {
	sum := 0.0
	for _, t := range terms {
		sum += t.Standard * t.Standard
	}
	return 2 * math.Sqrt(sum)
}

// State is a register, and the error that the gauge had with it.
type State struct {
	Hex   string  `json:"hex"`
	Error float64 `json:"error"`
}

// Certificate records the calibration of one register. Errors, the tolerance
// and uncertainties are all in Unit.
type Certificate struct {
	Heading
	Register    string   `json:"register"`
	Unit        string   `json:"unit"`
	Conditions  string   `json:"conditions"`
	AsFound     State    `json:"as_found"`
	AsLeft      State    `json:"as_left"`
	Tolerance   float64  `json:"tolerance"`
	Uncertainty float64  `json:"uncertainty_95"`
	Budget      []Term   `json:"uncertainty_budget"`
	Verdict     Verdict  `json:"verdict"`
	Reason      string   `json:"reason,omitempty"`
	Notes       []string `json:"notes"`
}

// Save stores the certificate, and returns the path of its page.
func (c Certificate) Save(dataDir string) (string, error) {
	c.Notes = append([]string{}, c.Notes...)
	return c.Heading.Save(dataDir, c, c.page())
}

func (c Certificate) page() *page.Page {
	amount := func(x float64) string { return units.Number(x, 2) + " " + c.Unit }
	signed := func(x float64) string { return fmt.Sprintf("%+.3g %s", units.Round(x, 3), c.Unit) }
	p := c.Page("Calibration certificate: " + c.Procedure)
	p.Verdict = page.Verdict{
		Word: strings.ToUpper(string(c.Verdict)), Reason: c.Reason,
		Tone: map[Verdict]page.Tone{Pass: page.Good, Fail: page.Bad, Inconclusive: page.Caution}[c.Verdict],
	}
	p.Add("", page.Figures{
		{Label: "Error as found", Value: signed(c.AsFound.Error), Detail: c.Register + " " + c.AsFound.Hex},
		{Label: "Error as left", Value: signed(c.AsLeft.Error), Detail: c.Register + " " + c.AsLeft.Hex},
		{Label: "Uncertainty, 95 %", Value: "± " + amount(c.Uncertainty), Detail: "tolerance ± " + amount(c.Tolerance)},
	})
	p.Add("Notes", page.Notes(c.Notes))
	budget := page.Table{Columns: []page.Column{{Title: "Source"}, {Title: "Standard uncertainty", Numeric: true}}}
	for _, t := range c.Budget {
		budget.Rows = append(budget.Rows, page.Row(t.Source, amount(t.Standard)))
	}
	p.Add("Uncertainty", budget, page.Paragraph("The terms are added in quadrature and doubled. A pass needs the error as left, plus that uncertainty, "+
		"to be within the tolerance. The reference is taken to be in calibration, and within its maker's limits."))
	p.Add("What was calibrated", append(c.Facts(), page.Fact{Label: "Conditions", Value: c.Conditions}))
	return p
}

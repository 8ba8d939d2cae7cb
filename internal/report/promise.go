package report

import "github.com/gaugebench/gaugebench/internal/page"

// Promise sets the lifetime that a script promised against its last discharge.
// With no promise all figures are nil.
type Promise struct {
	Promised *float64 `json:"promised_s"`
	// Delivered and PromiseError are known if the cut-off was reached, and else AtLeast is.
	Delivered    *float64 `json:"delivered_s"`
	AtLeast      *float64 `json:"delivered_at_least_s"`
	PromiseError *float64 `json:"promise_error_pct"`
}

func newPromise(seconds float64, discharges []Discharge) (p Promise) {
	if seconds <= 0 {
		return p
	}
	p.Promised = figure(seconds, secondDecimals)
	if len(discharges) == 0 {
		return p
	}
	if last := discharges[len(discharges)-1]; last.ReachedCutoff {
		p.Delivered, p.PromiseError = &last.Seconds, figure(100*(seconds-last.Seconds)/last.Seconds, percentDecimals)
	} else {
		p.AtLeast = &last.Seconds
	}
	return p
}

const promiseTitle = "Promised and delivered lifetime"

func (p Promise) figures() page.Figures {
	if p.Promised == nil {
		return nil
	}
	figures := page.Figures{{Label: "Promised", Value: duration(p.Promised), Detail: "by the script"}}
	switch {
	case p.AtLeast != nil:
		return append(figures, page.Figure{Label: "Lasted", Value: "at least " + duration(p.AtLeast), Detail: "the cut-off was not reached"})
	case p.Delivered == nil:
		return append(figures, page.Figure{Label: "Lasted", Value: "unknown", Detail: "there was no discharge"})
	}
	return append(figures,
		page.Figure{Label: "Lasted", Value: duration(p.Delivered), Detail: "the last discharge, to its cut-off"},
		page.Figure{Label: "Error", Value: signed(p.PromiseError, " %"), Detail: "positive if too much was promised"})
}

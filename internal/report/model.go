package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/battery"
	"github.com/gaugebench/gaugebench/internal/forecast"
	"github.com/gaugebench/gaugebench/internal/page"
)

// modelStart is how many seconds of the load a model has seen when its
// prediction counts as that of the start.
const modelStart = 60

// ModelScore is how well a lifetime model foretold a discharge. Each prediction
// uses only the rows up to its moment.
type ModelScore struct {
	ModelPredictedAt *float64 `json:"model_predicted_at_s"`
	ModelLifetime    *float64 `json:"model_predicted_lifetime_s"`
	ModelErrorStart  *float64 `json:"model_lifetime_error_start_pct"`
	ModelErrorMean   *float64 `json:"model_lifetime_error_mean_pct"`
	ModelErrorWorst  *float64 `json:"model_lifetime_error_worst_pct"`
}

// modelScore follows a model's predictions along a discharge.
type modelScore struct {
	model    *battery.Model // nil if the run has none
	forecast *forecast.Discharge
	errors   errorStats
	first    *moment
}

// add fills in the model's part of a moment.
func (f *modelScore) add(s row, m *moment) {
	f.forecast.Add(s.Sample)
	if m.elapsed < settleSeconds { // the gauge is not judged yet either
		return
	}
	m.modelLeft = f.forecast.TimeLeft(s.Seconds)
	f.errors.add(m.elapsed, m.modelError())
	if f.first == nil && m.elapsed >= modelStart && known(m.modelLeft) {
		f.first = new(*m)
	}
}

// summary gives errors only for a discharge whose truth is known.
func (f *modelScore) summary(scored bool) (s ModelScore) {
	if scored {
		s.ModelErrorMean, s.ModelErrorWorst = f.errors.figures()
	}
	if m := f.first; m != nil {
		s.ModelPredictedAt, s.ModelLifetime = figure(m.elapsed, secondDecimals), figure(m.elapsed+m.modelLeft, secondDecimals)
		if scored {
			s.ModelErrorStart = figure(m.modelError(), percentDecimals)
		}
	}
	return s
}

func (s *ModelScore) headlines() (figures page.Figures) {
	when := "after " + duration(s.ModelPredictedAt)
	switch {
	case s.ModelErrorStart != nil:
		figures = page.Figures{{Label: "Model's error at start", Value: signed(s.ModelErrorStart, " %"), Detail: "predicted " + duration(s.ModelLifetime) + ", " + when}}
	case s.ModelLifetime != nil:
		figures = page.Figures{{Label: "Model's lifetime", Value: duration(s.ModelLifetime), Detail: "predicted " + when}}
	}
	if s.ModelErrorMean != nil {
		figures = append(figures, page.Figure{Label: "Model's mean error", Value: fixed(s.ModelErrorMean, 1, " %"), Detail: "worst " + signed(s.ModelErrorWorst, " %")})
	}
	return figures
}

const modelTitle = "Lifetime error of the gauge and the model"

func modelColumns(lead ...string) page.Table {
	return page.Table{Columns: numeric(append(lead, "Gauge at start", "Gauge mean", "Gauge worst", "Model predicted", "Model at start", "Model mean", "Model worst")...)}
}

func (d *Discharge) modelRow(lead ...string) []page.Cell {
	return page.Row(append(lead, signed(d.LifetimeErrorStart, " %"), fixed(d.LifetimeErrorMean, 1, " %"), signed(d.LifetimeErrorWorst, " %"),
		duration(d.ModelLifetime), signed(d.ModelErrorStart, " %"), fixed(d.ModelErrorMean, 1, " %"), signed(d.ModelErrorWorst, " %"))...)
}

// modelTable has rows only if there are a model and several discharges.
func (r *Report) modelTable(end int) page.Table {
	all := r.Summary.Discharges
	if r.Summary.Model == "" || len(all) == 1 {
		return page.Table{}
	}
	return tabulate(modelColumns("No."), all, len(all), end, func(i int, d *Discharge) []page.Cell { return d.modelRow(strconv.Itoa(i + 1)) })
}

// modelTable has rows only if a run has a model.
func (c *Comparison) modelTable(end int) page.Table {
	for _, run := range c.Runs {
		if run.Model != "" {
			return tabulate(modelColumns("Run", "No."), c.Lifetimes, len(c.Lifetimes), end, func(_ int, l *Lifetime) []page.Cell {
				return c.Runs[l.Run-1].Discharges[l.Discharge-1].modelRow(strconv.Itoa(l.Run), strconv.Itoa(l.Discharge))
			})
		}
	}
	return page.Table{}
}

func noteExtrapolates(s *score) string {
	return strings.Join(s.byModel.forecast.Extrapolates(), " ")
}

func noteOtherCutoff(s *score) string {
	const sameVolts = 0.075 // the last reading may lie this far from a cut-off
	if cutoff := s.byModel.model.Cutoff; s.ReachedCutoff && cutoff > 0 && math.Abs(cutoff-s.endVolts) > sameVolts {
		return fmt.Sprintf("The model predicts the time to %.2f V, and the discharge ended at %.2f V. That difference is in the model's error; "+
			"fit it with this run's cut-off.", cutoff, s.endVolts)
	}
	return ""
}

func noteModelNotFull(s *score) string {
	const (
		notableVolts = 0.15
		begin        = "The model starts from a full cell, and this one seems not to have been: "
		end          = ". If so, the model promises too much."
	)
	if low := s.byModel.forecast.VoltsBelowFull(); low > notableVolts {
		return begin + fmt.Sprintf("its first voltage was %.2f V below the model's", low) + end
	}
	// A gauge that was never programmed shows 0 %, however full the cell.
	if s.scored && s.firstGauge.RARC > 0 && s.firstGauge.RARC < nearFull {
		return begin + fmt.Sprintf("the gauge showed %.0f %%", s.firstGauge.RARC) + end
	}
	return ""
}

func noteModelUnsteadyLoad(s *score) string {
	if noteUnsteadyLoad(s) == "" {
		return ""
	}
	return "The model's error at the start is not like the gauge's: the model knows only the load up to that moment, and expects more of the same."
}

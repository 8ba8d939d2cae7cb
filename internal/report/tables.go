package report

import (
	"slices"
	"strconv"

	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// These tables grow with the run, so each shows only end rows at either end.

// dischargeTable has rows only if there are several discharges.
func (r *Report) dischargeTable(end int) page.Table {
	table := page.Table{Columns: numeric("No.", "Delivered", "Lasted", "Mean current", "AS", "Mean SOC error", "Worst SOC error", "Lifetime error")}
	all := r.Summary.Discharges
	if len(all) == 1 {
		return table
	}
	table.Caption = "The lifetime error is that at the start"
	return tabulate(table, all, len(all), end, func(i int, d *Discharge) []page.Cell {
		return page.Row(strconv.Itoa(i+1), number(d.MilliAmpHours, 4, " mAh"), duration(&d.Seconds), d.drawn(), fixed(d.ASEnd, 1, " %"),
			fixed(d.SOCErrorMean, 1, ""), signed(d.SOCErrorWorst, ""), signed(d.LifetimeErrorStart, " %"))
	})
}

// checkTable leaves out what passed before it leaves out anything that failed.
func (r *Report) checkTable(end int) page.Table {
	table := page.Table{Columns: []page.Column{{Title: "Result"}, {Title: "Check"}, {Title: "Expected"}, {Title: "Measured"}}}
	checks := r.Summary.Checks
	if len(checks) > 2*end {
		if failed := slices.DeleteFunc(slices.Clone(checks), func(c runlog.Check) bool { return c.Passed }); len(failed) > 0 {
			table.Caption, checks = strconv.Itoa(len(checks)-len(failed))+" passed, and these failed", failed
		}
	}
	return tabulate(table, checks, len(checks), end, func(_ int, c *runlog.Check) []page.Cell {
		return append([]page.Cell{result(*c)}, page.Row(r.checkName(*c), c.Expected, c.Measured)...)
	})
}

func (r *Report) stepTable() page.Table {
	table := page.Table{Columns: slices.Concat(numeric("No.", "Cycle"), []page.Column{{Title: "Step"}, {Title: "Ended by"}},
		numeric("Began at", "Lasted", "In (mAh)", "Out (mAh)", "End (V)", "Hottest (°C)"))}
	return tabulate(table, r.Summary.Steps, r.Summary.StepCount, pageEnd, func(_ int, s *Step) []page.Cell {
		lasted := unknown
		if seconds := s.End - s.Start; seconds >= 0 {
			lasted = duration(&seconds)
		}
		return page.Row(strconv.Itoa(s.Number), strconv.Itoa(max(s.Cycle, 1)), s.Text, s.EndedBy, duration(&s.Start), lasted,
			fixed(s.InMAh, 1, ""), fixed(s.OutMAh, 1, ""), fixed(s.EndVolts, 3, ""), fixed(s.MaxCelsius, 1, ""))
	})
}

// cycleTable has rows only if there are several cycles.
func (r *Report) cycleTable(end int) page.Table {
	table := page.Table{Columns: numeric("Cycle", "Lasted", "In (mAh)", "Out (mAh)", "Out (Wh)", "Hottest (°C)", "AS")}
	if r.Summary.CycleCount < 2 {
		return table
	}
	return tabulate(table, r.Summary.Cycles, r.Summary.CycleCount, end, func(_ int, c *Cycle) []page.Cell {
		return page.Row(strconv.Itoa(c.Number), duration(&c.Seconds), fixed(c.InMAh, 1, ""), fixed(c.OutMAh, 1, ""),
			fixed(c.OutWh, 3, ""), fixed(c.MaxCelsius, 1, ""), fixed(c.ASEnd, 1, " %"))
	})
}

func (r *Report) jumpTable(end int) page.Table {
	table := page.Table{Caption: "Jumps in ACR", Columns: append(numeric("At", "Step", "From", "To", "Jump"), page.Column{Title: "Likely cause"})}
	return tabulate(table, r.Summary.Jumps, r.Summary.JumpCount, end, func(_ int, j *Jump) []page.Cell {
		return page.Row(duration(&j.At), strconv.Itoa(j.Step), fixed(&j.From, 1, " mAh"), fixed(&j.To, 1, " mAh"), signed(&j.MilliAmpHours, " mAh"), j.Cause)
	})
}

func (r *Report) flagTable() page.Table {
	const end = 20 // the chart shows the rest
	table := page.Table{Caption: "Flag changes", Columns: append(numeric("At", "Step"), page.Column{Title: "Flag"}, page.Column{Title: "Change"})}
	meaning := map[string]string{}
	for _, flag := range allFlags {
		meaning[flag.Names()[0]] = flag.String()
	}
	return tabulate(table, r.Summary.FlagChanges, r.Summary.FlagChangeCount, end, func(_ int, c *FlagChange) []page.Cell {
		change := "cleared"
		if c.Set {
			change = "set"
		}
		return page.Row(duration(&c.At), strconv.Itoa(c.Step), c.Flag+" ("+meaning[c.Flag]+")", change)
	})
}

func (r *Report) gapTable() page.Table {
	table := page.Table{Columns: numeric("Gap at", "Wall-clock length", "The gauge's count lost", "May hide")}
	return tabulate(table, r.Summary.Gaps, len(r.Summary.Gaps), pageEnd, func(_ int, g *Gap) []page.Cell {
		return page.Row(duration(&g.At), duration(&g.WallSeconds), fixed(&g.GaugeMAh, 2, " mAh"), fixed(&g.HiddenMAh, 2, " mAh"))
	})
}

package bench

import (
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/runlog"
)

// judge holds every discharge against the script's expectations.
func (r *run) judge() error {
	var failed []string
	note := func(c runlog.Check) {
		r.manifest.Checks = append(r.manifest.Checks, c)
		if !c.Passed {
			failed = append(failed, fmt.Sprintf("%s was %s, expected %s", c.Name, c.Measured, c.Expected))
		}
	}
	for _, e := range r.Script.Expect {
		if len(r.tally.discharges) == 0 {
			note(runlog.Check{Name: e.Name, Expected: e.Text, Measured: "not measured"})
		}
		for _, d := range r.tally.discharges {
			c := runlog.Check{Name: e.Name, Expected: e.Text, Measured: "unknown (no cut-off reached)"}
			if d.ReachedCutoff {
				c.Measured, c.Passed = fmt.Sprintf("%.1f mAh", d.mAh), e.Holds(d.mAh)
			}
			note(c)
		}
	}
	if failed != nil {
		return fault.Failedf("%s", strings.Join(failed, "; "))
	}
	return nil
}

package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/units"
)

// Explain says what was chosen, which paths were weighed, and which rules gave way.
func (p *Policy) Explain(d Decision) string {
	const mostShown = 16
	current := func(o Option) string { return units.FormatCurrent(units.FromAmps(o.Amps)) }
	var b strings.Builder
	fmt.Fprintf(&b, "State     %s\nCurrent   %s\nLifetime  %s\n", p.Device.Describe(d.State), current(d.Option), units.FormatDuration(units.FromSeconds(d.Lifetime)))
	if d.Alert != "" {
		fmt.Fprintf(&b, "ALERT     %s\n", d.Alert)
	}
	b.WriteString("\nPaths weighed, the best first:\n")
	weighed := slices.SortedStableFunc(slices.Values(d.Weighed), compareOptions)
	for i, o := range weighed[:min(mostShown, len(weighed))] {
		verdict := "taken"
		switch {
		case i == 0:
		case !slices.Equal(o.broken, d.broken):
			verdict = "not taken: it breaks more, or more important, rules"
		case o.Amps > d.Amps:
			verdict = "not taken: it draws more"
		default:
			verdict = "not taken: it is no better"
		}
		fmt.Fprintf(&b, "%3d. %s\n     %s (%s)\n     %s, %s\n", i+1, o.Path, p.Device.Describe(o.State), changes(p.Device.Changes(p.Device.Start, o.State)), current(o), verdict)
		if o.GaveWay != nil {
			fmt.Fprintf(&b, "     gave way: %s\n", strings.Join(o.GaveWay, "; "))
		}
	}
	if len(weighed) > mostShown {
		fmt.Fprintf(&b, "     and %d more\n", len(weighed)-mostShown)
	}
	return b.String()
}

func changes(n int) string {
	if n < 2 {
		return []string{"no change", "1 change"}[n]
	}
	return fmt.Sprintf("%d changes", n)
}

// Package plan writes any planner's result as a load profile and a script, so
// that the bench can play it and set the promised lifetime against the delivered one.
package plan

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/loadprofile"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

// Export is a plan for a full pack.
type Export struct {
	Name string
	Load loadprofile.Profile
	// Repeat plays the load until the cut-off. Without it the load is played
	// once, or until the cut-off if that comes first. A steady load always repeats.
	Repeat bool
	// Promise is the lifetime in seconds, or zero. A Cutoff of zero volts is
	// 3 V, or the cell's empty voltage if that is higher.
	Promise, Cutoff float64
	// Cell may be nil. Its profile is written beside the script.
	Cell      *profiles.Cell
	Simulated bool
	// Replace lets Write replace files that hold something else.
	Replace bool
}

// Paths says where a plan's files are. Cell is empty if it has none.
type Paths struct {
	Script string `json:"script"`
	Load   string `json:"load"`
	Cell   string `json:"cell,omitempty"`
}

type file struct {
	path string
	data []byte
}

// Write saves the plan in a folder, under names made from its own.
func (e Export) Write(dir string) (Paths, error) {
	paths, files, err := e.files(dir)
	if err != nil {
		return Paths{}, err
	}
	for _, f := range files {
		if err := safefile.Write(f.path, f.data); err != nil {
			return Paths{}, err
		}
	}
	return paths, nil
}

// Check finds what would stop Write, and writes nothing.
func (e Export) Check(dir string) (Paths, error) {
	paths, _, err := e.files(dir)
	return paths, err
}

// files has the script last, so that it never names a file that is missing.
func (e Export) files(dir string) (paths Paths, files []file, err error) {
	switch rows := len(e.Load.Seconds); {
	case rows == 0 || slices.Max(e.Load.Amps) <= 0:
		return paths, nil, fault.Inputf("the plan draws no current, so there is nothing to export; check its currents")
	case rows > loadprofile.MaxRows:
		return paths, nil, fault.Inputf("the plan has %d changes of current, and a load profile may have %d; plan a shorter time", rows, loadprofile.MaxRows)
	case rows == 1:
		const anyPeriod = 3600
		e.Load, e.Repeat = loadprofile.Profile{Seconds: []float64{0, anyPeriod}, Amps: []float64{e.Load.Amps[0], e.Load.Amps[0]}}, true
	}
	if _, err := units.ParseDuration(e.promise()); err != nil {
		return paths, nil, fault.Inputf("the plan lasts longer than a script can promise (%v); check its currents", err)
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return paths, nil, fault.Inputf("%s is a file; name a folder to export to", dir)
	}
	stem := filepath.Join(dir, text.Slug(e.Name))
	paths = Paths{Script: stem + "-script.toml", Load: stem + "-load.csv"}
	files = []file{{paths.Load, e.Load.CSV()}}
	if e.Cell != nil {
		paths.Cell = stem + "-cell.toml"
		files = append(files, file{paths.Cell, e.Cell.TOML()})
	}
	files = append(files, file{paths.Script, e.script(paths)})
	for _, f := range files {
		if !e.Replace && f.differsOnDisk() {
			return Paths{}, nil, fault.Inputf("%s exists, and holds something else; export to another folder, or give --yes to replace it", f.path)
		}
	}
	return paths, files, nil
}

func (f file) differsOnDisk() bool {
	if _, err := os.Lstat(f.path); err != nil {
		return false
	}
	held, err := safefile.Read(f.path, int64(len(f.data)))
	return err != nil || !bytes.Equal(held, f.data)
}

func (e Export) promise() string { return fmt.Sprintf("%.0f s", max(1, math.Round(e.Promise))) }

func (e Export) script(paths Paths) []byte {
	// The margins leave room for the sag under a pulse, and for the gauge's gain and offset.
	const usualCutoff, usualFull, belowCutoff, aboveFull, overPeak, leastLimit = 3.0, 4.2, 0.3, 0.1, 1.5, 0.005
	cutoff, full := cmp.Or(e.Cutoff, usualCutoff), usualFull
	out := []byte("# A plan, made by \"gaugebench plan\". The pack must be full: this script does not charge it.\n" +
		"# Compare the limits with your cell's datasheet first.\n")
	name := cmp.Or(text.Line(e.Name), "plan") + ", from a full pack"
	if e.Simulated {
		out = append(out, "# SIMULATED: the promise rests on logs from the virtual rig.\n"...)
		name += ", by a simulated model"
	}
	out = fmt.Appendf(out, "format = 1\nname = %s\n", tomlfile.Quote(name))
	if e.Cell != nil {
		cutoff, full = cmp.Or(e.Cutoff, max(usualCutoff, units.Volts(e.Cell.Model.EmptyVoltage))), units.Volts(e.Cell.Model.FullVoltage)
		out = fmt.Appendf(out, "cell = %s\n", tomlfile.Quote(filepath.Base(paths.Cell)))
	}
	if e.Promise > 0 {
		out = fmt.Appendf(out, "promised_lifetime = %q\n", e.promise())
	}
	count := "1 time or "
	if e.Repeat {
		count = ""
	}
	out = fmt.Appendf(out, "steps = ['Play \"%s\" %suntil %s V']\n", filepath.Base(paths.Load), count, units.Number(cutoff, 4))
	peak := max(slices.Max(e.Load.Amps), -slices.Min(e.Load.Amps))
	return fmt.Appendf(out, "\n[limits]\nmin_voltage = \"%s V\"\nmax_voltage = \"%s V\"\nmax_current = \"%.0f mA\"\nmax_temperature = \"45 °C\"\n",
		units.Number(cutoff-belowCutoff, 3), units.Number(full+aboveFull, 3), math.Ceil(1000*max(overPeak*peak, leastLimit)))
}

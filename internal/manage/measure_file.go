package manage

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

// simulatedMark heads a table from the virtual rig.
const simulatedMark = "SIMULATED: measured on the virtual rig, not on a real device."

// openTable starts from the device's currents, and lets those of an earlier run take their place.
func (v *Survey) openTable() error {
	if !strings.EqualFold(filepath.Ext(v.File), ".toml") {
		return fault.Inputf("the table is saved as a device file; give -o with a name that ends in .toml")
	}
	table := *v.Device
	table.States, v.table = slices.Clone(table.States), &table
	if _, err := os.Stat(v.File); errors.Is(err, fs.ErrNotExist) {
		for i := range table.States {
			if v.Again { // so that a second run can tell what is left to do
				table.States[i].Amps = math.NaN()
			}
		}
		return nil
	}
	earlier, err := policy.ReadDevice(v.File)
	if err != nil {
		return fault.Inputf("%s exists, and cannot be filled in; name a new file. %v", v.File, err)
	}
	places := map[string]int{}
	for i := range table.States {
		places[table.Describe(i)] = i
	}
	for i, state := range earlier.States {
		place, known := places[earlier.Describe(i)]
		if !known {
			return fault.Inputf("%s has the state %q, which %s has not; name a new file", v.File, earlier.Describe(i), table.Name)
		}
		table.States[place].Amps = state.Amps
	}
	return v.keepApart(earlier)
}

// keepApart refuses to put real and simulated currents into one file.
func (v *Survey) keepApart(earlier *policy.Device) error {
	const largest = 64 << 20
	content, err := safefile.Read(v.File, largest)
	if err != nil {
		return err
	}
	hasCurrents := slices.ContainsFunc(earlier.Currents(), func(amps float64) bool { return !math.IsNaN(amps) })
	if hasCurrents && bytes.Contains(content, []byte(simulatedMark)) != v.station.Simulated {
		return fault.Inputf("%s would mix real and simulated currents; name a new file", v.File)
	}
	return nil
}

func (v *Survey) save() error {
	comment := `Filled in by "gaugebench device measure".`
	if v.station.Simulated {
		comment = simulatedMark
	}
	return safefile.Write(v.File, v.table.TOML(comment))
}

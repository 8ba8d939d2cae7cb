package tui

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
)

// onChip runs work on the gauge's EEPROM, and then what it returns on the UI's goroutine.
func (c *cellScreen) onChip(name string, work func(context.Context, eeprom.Writer) (then func(), err error)) {
	rom, dataDir := c.ROM, c.DataDir
	c.start(job{name: name, work: func(ctx context.Context, open *station.Station) error {
		gauge, err := ds2780.Find(open.Bus, rom, &ds2780.Opts{Clock: open.Clock})
		if err != nil {
			return err
		}
		then, err := work(ctx, eeprom.Writer{Gauge: gauge, DataDir: dataDir, Clock: open.Clock, Simulated: open.Simulated})
		if err == nil {
			c.post(then)
		}
		return err
	}})
}

func (c *cellScreen) readChip() {
	known := c.cell
	c.onChip("reading the chip", func(_ context.Context, w eeprom.Writer) (func(), error) {
		memory, err := w.Read()
		if err != nil {
			return nil, err
		}
		model, note, err := cellDecode(memory.Params.Model(), known)
		if err != nil {
			return nil, fault.Inputf("%v holds no cell model (%w); open a profile, and write it", w.Gauge, err)
		}
		cell := &profiles.Cell{Name: "read from " + w.Gauge.String(), Model: model}
		if w.Simulated {
			cell.Name += " (simulated)"
		}
		return func() {
			c.show(cell, "")
			c.say("Read from the chip. " + note)
		}, nil
	})
}

// cellDecode takes the sense resistor from the known cell if the chip's RSNSP,
// which is only in whole siemens, agrees with it. The note says which was done.
func cellDecode(bytes ds2780.ModelBytes, known *profiles.Cell) (model ds2780.Model, note string, err error) {
	if model, err = bytes.Decode(0); err != nil {
		return model, "", err
	}
	if known != nil {
		rounded := known.Model
		if rounded.MatchRSNSP = true; rounded.Scale() == model.SenseResistor {
			model, err = bytes.Decode(known.Model.Scale())
			model.SenseResistor, model.MatchRSNSP = known.Model.SenseResistor, known.Model.MatchRSNSP
			return model, "The sense resistor is still the last profile's, which RSNSP agrees with.", err
		}
	}
	return model, "The sense resistor is from RSNSP, which is rounded; if the board's differs, so do the currents and charges.", nil
}

func cellEdit(cell *profiles.Cell) eeprom.Edit {
	return func(m *ds2780.Memory) error { return cell.Apply(&m.Params) }
}

// cellDoubts returns what the user should know about a chip that holds the cell, a line for each.
func cellDoubts(cell *profiles.Cell, r eeprom.Result) string {
	var lines strings.Builder
	if r.Repaired {
		lines.WriteString("\nWarning: an earlier write was cut short and spoilt the EEPROM; the values to keep come from its backup")
	}
	for _, doubt := range eeprom.Doubts(cell.Model, r.After.Params) {
		lines.WriteString("\nWarning: " + doubt)
	}
	return lines.String()
}

func (c *cellScreen) compare(cell *profiles.Cell) {
	c.onChip("reading the chip", func(_ context.Context, w eeprom.Writer) (func(), error) {
		plan, err := w.Plan(cellEdit(cell))
		return func() {
			if len(plan.Differences) == 0 {
				c.say(fmt.Sprintf("%v holds just these values.%s", w.Gauge, cellDoubts(cell, plan)))
				return
			}
			c.form.input = nil
			c.read(fmt.Sprintf("%v differs from the form. Nothing was written.", w.Gauge), eeprom.DiffTable(plan.Differences)+cellDoubts(cell, plan))
		}, err
	})
}

func (c *cellScreen) write(cell *profiles.Cell) {
	c.onChip("writing the chip", func(ctx context.Context, w eeprom.Writer) (func(), error) {
		plan, err := w.Plan(cellEdit(cell))
		if err != nil {
			return nil, err
		}
		doubts := cellDoubts(cell, plan)
		w.Confirm = func(difference string) error {
			return c.askToWrite(ctx, fmt.Sprintf("%v\n%s%s", w.Gauge, difference, doubts))
		}
		result, err := w.Apply(cellEdit(cell))
		outcome := "Written and verified. The old values are in " + result.Backup
		switch {
		case errors.Is(err, eeprom.ErrDeclined):
			return func() { c.say("Nothing was written.") }, nil
		case !result.Changed:
			outcome = fmt.Sprintf("%v already holds these values. Nothing was written.", w.Gauge)
		}
		return func() { c.say(outcome + doubts) }, err
	})
}

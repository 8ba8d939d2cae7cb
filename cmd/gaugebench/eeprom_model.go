package main

import (
	"github.com/spf13/cobra"
	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/profiles"
)

func newCompute(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "compute CELL",
		Short:   "Show the bytes for a cell profile; needs no chip",
		Example: "  gaugebench eeprom compute lishen-sp0405ac",
		Args:    between(0, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			cell, err := a.requiredCell(args...)
			if err != nil {
				return err
			}
			model, _, err := cell.Model.Encode()
			if err != nil {
				return err
			}
			registers := eeprom.ModelRegisters(model)
			a.printf("%s\n%sBytes 62-77: %v\n", cell.Name, eeprom.RegisterTable(registers), model)
			a.warn(cell.Warnings...)
			return a.emit(object{"name": cell.Name, "model_hex": model.String(), "registers": registers, "warnings": list(cell.Warnings)})
		},
	}
}

func newDecode(a *app) *cobra.Command {
	var sense physic.ElectricResistance
	var output string
	cmd := &cobra.Command{
		Use:     "decode [HEX|BACKUP]",
		Short:   "Turn bytes, a backup or the chip's model into a cell profile",
		Example: "  gaugebench eeprom decode 1340D7DC8007290514A0374C572C2C422C210B161637 --sense-resistor 220mOhm",
		Args:    between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cell, err := a.optionalCell()
			if err != nil {
				return err
			}
			if sense == 0 && cell != nil {
				sense = cell.Model.Scale()
			}
			if len(args) > 0 {
				model, err := eeprom.ParseModel(args[0])
				if err != nil {
					return err
				}
				return a.decode("decoded model", model, sense, output)
			}
			// Standard output holds the profile alone, so its name says where it came from.
			return a.onGauge(need{quiet: true}, nil, func(s session, gauge *ds2780.Dev) error {
				m, err := a.writer(cmd.Context(), s, gauge).Read()
				if err != nil {
					return err
				}
				name := "read from " + gauge.String()
				if s.Simulated {
					name += " (simulated)"
				}
				return a.decode(name, m.Params.Model(), sense, output)
			})
		},
	}
	quantityFlag(cmd, &sense, units.ParseResistance, "sense-resistor", "", "the real `resistance`, which RSNSP only approximates")
	cmd.Flags().StringVarP(&output, "output", "o", "", "save the profile in this `file`")
	return cmd
}

func (a *app) decode(name string, bytes ds2780.ModelBytes, sense physic.ElectricResistance, output string) error {
	model, err := bytes.Decode(sense)
	if err != nil {
		return err
	}
	profile := (&profiles.Cell{Name: name, Model: model}).TOML()
	if err := a.showOrSave("Profile", output, profile); err != nil {
		return err
	}
	var curves []object
	for i, p := range model.Curves {
		curves = append(curves, object{
			"temperature_c": 10 * i, "full_mah": units.MilliAmpHours(p.Full),
			"active_empty_mah": units.MilliAmpHours(p.ActiveEmpty), "standby_empty_mah": units.MilliAmpHours(p.StandbyEmpty),
		})
	}
	return a.emit(object{
		"name": name, "model_hex": bytes.String(), "profile": string(profile), "curves": curves,
		"rated_capacity_mah": units.MilliAmpHours(model.RatedCapacity), "sense_resistor_ohm": units.Ohms(model.SenseResistor),
		"full_detect_v": units.Volts(model.FullVoltage), "full_detect_ma": units.MilliAmps(model.FullCurrent),
		"active_empty_v": units.Volts(model.EmptyVoltage), "active_empty_ma": units.MilliAmps(model.EmptyCurrent),
	})
}

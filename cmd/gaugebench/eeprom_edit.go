package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/eeprom"
	"github.com/gaugebench/gaugebench/internal/fault"
)

func newRestore(a *app) *cobra.Command {
	var factoryGain bool
	cmd := &cobra.Command{
		Use:     "restore BACKUP",
		Short:   "Put back a backup of this chip, or its factory gain",
		Example: "  gaugebench eeprom restore --factory-gain --bus sim",
		Args:    between(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if factoryGain == (len(args) == 1) {
				return fault.Inputf("give either a backup file or --factory-gain")
			}
			return a.onGauge(need{}, nil, func(s session, gauge *ds2780.Dev) (err error) {
				edit := eeprom.FactoryGain
				if !factoryGain {
					if edit, err = eeprom.Restore(args[0], gauge.ROM()); err != nil {
						return err
					}
				}
				return a.write(cmd.Context(), s, gauge, edit, nil)
			})
		},
	}
	cmd.Flags().BoolVar(&factoryGain, "factory-gain", false, "set RSGAIN to the gain that the chip was shipped with")
	return cmd
}

// userData is the content of the user block, as two flags give it.
type userData struct{ hex, text string }

func (u *userData) addFlags(cmd *cobra.Command) {
	cmd.Flags().StringVar(&u.hex, "hex", "", "the user block as up to 16 `bytes`; the rest is zeros")
	cmd.Flags().StringVar(&u.text, "text", "", "the user block as `text` of up to 16 bytes; the rest is zeros")
}

func (u userData) edit() (eeprom.Edit, error) {
	data, err := eeprom.ParseData(u.hex, u.text, len(ds2780.Memory{}.User))
	return func(m *ds2780.Memory) error { copy(m.User[:], data); return nil }, err
}

func newUserBlock(a *app) *cobra.Command {
	var data userData
	cmd := &cobra.Command{
		Use:     "user",
		Short:   "Read the user block, or write it with --hex or --text",
		Example: "  gaugebench eeprom user --text SN-000123 --bus sim",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			writing := cmd.Flags().Changed("hex") || cmd.Flags().Changed("text")
			edit, err := data.edit()
			if writing && err != nil {
				return err
			}
			return a.onGauge(need{}, nil, func(s session, gauge *ds2780.Dev) error {
				if writing {
					return a.write(cmd.Context(), s, gauge, edit, nil)
				}
				m, err := a.writer(cmd.Context(), s, gauge).Read()
				if err != nil {
					return err
				}
				a.printf("%v\nHex:    % X\nText:   %s\nLocked: %s\n", gauge, m.User[:], eeprom.AsText(m.User[:]), yesNo(m.UserLocked))
				return a.emit(s.about(gauge, object{"user_hex": fmt.Sprintf("%X", m.User[:]), "user_text": eeprom.AsText(m.User[:]), "user_locked": m.UserLocked}))
			})
		},
	}
	data.addFlags(cmd)
	return cmd
}

func newControl(a *app) *cobra.Command {
	bits := []struct {
		name, meaning string
		bit           ds2780.Control
		on            bool
	}{
		{name: "uven", meaning: "sleep below 2.45 V", bit: ds2780.UVEN},
		{name: "pmod", meaning: "sleep when DQ stays low for 2 s", bit: ds2780.PMOD},
		{name: "rnaop", meaning: "take 39, not 33, as Read ROM", bit: ds2780.RNAOP},
	}
	cmd := &cobra.Command{
		Use:     "control",
		Short:   "Set or clear bits of CONTROL; those not named stay",
		Example: "  gaugebench eeprom control --uven --pmod=false --bus sim",
		Args:    between(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			var named, on ds2780.Control
			for _, b := range bits {
				if cmd.Flags().Changed(b.name) {
					named |= b.bit
				}
				if b.on {
					on |= b.bit
				}
			}
			if named == 0 {
				return fault.Inputf("name a bit, such as --uven or --pmod=false; \"gaugebench eeprom dump\" shows CONTROL")
			}
			return a.onGauge(need{}, nil, func(s session, gauge *ds2780.Dev) error {
				return a.write(cmd.Context(), s, gauge, func(m *ds2780.Memory) error { m.Params.SetControl(m.Params.Control()&^named | on); return nil }, nil)
			})
		},
	}
	for i := range bits {
		cmd.Flags().BoolVar(&bits[i].on, bits[i].name, false, bits[i].meaning)
	}
	return cmd
}

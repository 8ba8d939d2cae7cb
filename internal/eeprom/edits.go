package eeprom

import (
	"fmt"
	"math"

	periph "periph.io/x/conn/v3/onewire"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

// Restore puts back a backup, which must be of the chip with that ROM: its
// calibration and serial number fit no other.
func Restore(path string, rom periph.Address) (Edit, error) {
	b, saved, err := LoadBackup(path)
	if err != nil {
		return nil, err
	}
	if !b.IsOf(rom) {
		return nil, fault.Inputf("%s is the backup of %.40q, not of %s; to copy only its cell model, make a profile with \"gaugebench eeprom decode\"", path, b.ROM, onewire.FormatROM(rom))
	}
	return func(m *ds2780.Memory) error {
		const writable = 27
		m.User = saved.User
		copy(m.Params[:writable], saved.Params[:])
		return nil
	}, nil
}

// FactoryGain puts the gain back to what the chip was shipped with.
func FactoryGain(m *ds2780.Memory) error {
	if relative := Relative(m.Params); relative != "" {
		return fault.Failedf("%s. Its factory gain is unknown, so nothing was written", relative)
	}
	m.Params.SetGain(m.Params.FactoryGain())
	return nil
}

// Relative says so if a chip of the DS2780's family seems to be another part.
// Those keep an offset and a temperature where the DS2780 has a gain near 1.
func Relative(p ds2780.Params) string {
	if math.Abs(p.FactoryGain().Factor()-1) <= 0.15 {
		return ""
	}
	return fmt.Sprintf("this chip looks like a DS2784 or DS2788: it has no factory gain at 7B-7C (%04X). "+
		"Their curves bend at other temperatures, so a DS2780's model may be wrong in them; check the part's marking", uint16(p.FactoryGain()))
}

// NominalGain returns the gain that a board with a perfect sense resistor would need.
func NominalGain(model ds2780.Model, p ds2780.Params) float64 {
	factory := 1.0
	if Relative(p) == "" {
		factory = p.FactoryGain().Factor()
	}
	if model.SenseResistor == 0 {
		return factory
	}
	return factory * units.Ohms(model.Scale()) / units.Ohms(model.SenseResistor)
}

// WidestCorrection is how far calibration may take the gain from the nominal
// one. Further is another resistor, not tolerance.
const WidestCorrection = 0.08

// GainDoubt says so if the gain cannot be right for a model.
func GainDoubt(model ds2780.Model, p ds2780.Params) string {
	off := p.Gain().Factor()/NominalGain(model, p) - 1
	uncalibrated := model.MatchRSNSP && p.Gain() == p.FactoryGain() && math.Abs(off) > 0.005
	switch {
	case uncalibrated:
		return fmt.Sprintf("this pack reads %+.1f %% off until it is calibrated, because its profile has match_rsnsp; run \"gaugebench calibrate gain\"", 100*off)
	case math.Abs(off) > WidestCorrection:
		return fmt.Sprintf("RSGAIN, %v, is %+.1f %% from what this chip and sense resistor need; it may have been overwritten, or calibrated for another profile: run \"gaugebench calibrate gain\"", p.Gain(), 100*off)
	}
	return ""
}

// Doubts lists what Relative and GainDoubt find.
func Doubts(model ds2780.Model, p ds2780.Params) (doubts []string) {
	for _, doubt := range []string{Relative(p), GainDoubt(model, p)} {
		if doubt != "" {
			doubts = append(doubts, doubt)
		}
	}
	return doubts
}

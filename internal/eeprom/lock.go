package eeprom

import (
	"fmt"
	"slices"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Block names one of the two EEPROM blocks.
type Block string

// The blocks.
const (
	UserBlock   Block = "user"
	ParamsBlock Block = "params"
)

func (b Block) lockedIn(m ds2780.Memory) bool {
	return b == UserBlock && m.UserLocked || b == ParamsBlock && m.ParamsLocked
}

// Lock locks a block for ever, if the chip already holds what edit wants. It
// reports whether this call locked it.
func (w Writer) Lock(block Block, edit Edit) (bool, error) {
	plan, err := w.Plan(edit)
	if err != nil {
		return false, err
	}
	if len(plan.Differences) > 0 {
		return false, fault.Failedf("the chip does not hold what is to be locked, so nothing was locked; write it first\n%s", DiffTable(plan.Differences))
	}
	if block.lockedIn(plan.Before) || w.DryRun {
		return false, nil
	}
	if w.Confirm != nil {
		shown := slices.DeleteFunc(Registers(plan.Before), func(r Register) bool {
			return (r.Address == fmt.Sprintf("%02X", userAddress)) != (block == UserBlock)
		})
		if err := w.Confirm(RegisterTable(shown)); err != nil {
			return false, err
		}
	}
	lock := w.Gauge.LockParams
	if block == UserBlock {
		lock = w.Gauge.LockUser
	}
	err = lock(plan.Before)
	return err == nil, err
}

package line

import "github.com/gaugebench/gaugebench/internal/fault"

// Err is nil only if every attempt passed.
func (t Totals) Err() error {
	switch {
	case t.Failed > 0:
		return fault.Failedf("%d of %d packs failed", t.Failed, t.Attempts())
	case t.Errors > 0:
		return fault.Hardwaref("%d of %d packs could not be judged", t.Errors, t.Attempts())
	}
	return nil
}

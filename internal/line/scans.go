package line

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"
)

// dealScans hands each scan to a fixture that waits for one.
func (e *engine) dealScans(ctx context.Context) {
	const poll = 50 * time.Millisecond
	for e.clock.Sleep(ctx, poll) == nil {
		wanted := e.wantsScan()
		if e.ScanList && !wanted {
			continue
		}
		scan, open, got := receive(e.Scans, wanted && e.Request.Speed == 0, poll)
		if got && !open {
			e.endScans()
			return
		}
		if got {
			e.deal(scan)
		}
	}
}

// receive takes a scan if there is one. Being patient in real time keeps an
// unpaced rig's clock from running away while a person types.
func receive(scans <-chan Scan, patient bool, wait time.Duration) (scan Scan, open, got bool) {
	if !patient {
		select {
		case scan, open = <-scans:
			return scan, open, true
		default:
			return scan, false, false
		}
	}
	select {
	case scan, open = <-scans:
		return scan, open, true
	case <-time.After(wait):
		return scan, false, false
	}
}

func (b *board) wantsScan() bool {
	defer b.lock()()
	return len(b.waiting) > 0
}

func (b *board) endScans() {
	defer b.lock()()
	b.closing = true
	b.stopIfDone()
}

func (b *board) deal(scan Scan) {
	defer b.lock()()
	at := slices.IndexFunc(b.waiting, func(i int) bool { return scan.Fixture == "" || strings.EqualFold(scan.Fixture, b.fixtures[i].Name) })
	if at < 0 {
		b.publish(-1, fmt.Sprintf("no pack waits for the scan %.40q; seat the pack first, then scan it", scan.Serial))
		return
	}
	b.scans[b.waiting[at]] = strings.TrimSpace(scan.Serial)
	b.waiting = slices.Delete(b.waiting, at, at+1)
}

// askScan puts a fixture in line for a scan. One whose scan was refused goes
// first, since its pack is the one being scanned again.
func (b *board) askScan(i int, again bool) {
	defer b.lock()()
	if again {
		b.waiting = slices.Insert(b.waiting, 0, i)
	} else {
		b.waiting = append(b.waiting, i)
	}
}

// takeScan returns the fixture's scan if it has come, or else whether one still may.
func (b *board) takeScan(i int) (serial string, got, hopeless bool) {
	defer b.lock()()
	serial, got = b.scans[i]
	delete(b.scans, i)
	return serial, got, !got && b.closing
}

func (b *board) forgetScan(i int) {
	defer b.lock()()
	delete(b.scans, i)
	b.waiting = slices.DeleteFunc(b.waiting, func(other int) bool { return other == i })
}

package line

import "time"

// State is what a fixture shows.
type State string

// The states. A verdict stands until its pack is removed.
const (
	Empty      State = "empty"
	NeedsScan  State = "needs_scan" // a pack is seated, and waits for its serial number
	Working    State = "working"
	Passed     State = "pass"
	Failed     State = "fail"
	BenchError State = "error"        // the bench failed, which says nothing about the pack
	OutOfOrder State = "out_of_order" // the adapter does not answer; it is tried again
)

// IsVerdict reports whether an attempt has ended in this state.
func (s State) IsVerdict() bool { return s == Passed || s == Failed || s == BenchError }

// Step is a part of the sequence. It is worded for the operator.
type Step string

// The steps, in their order.
const (
	Detect    Step = "detect"
	Identify  Step = "serial"
	SelfTest  Step = "self-test"
	Program   Step = "program"
	Calibrate Step = "calibrate"
	Verify    Step = "verify"
	Lock      Step = "lock"
	Store     Step = "record"
)

// Fixture is one place for a pack, as it stands now.
type Fixture struct {
	Name  string
	State State
	// Step, Detail and Progress (from 0 to 1) are set while it is Working. A
	// verdict other than Passed keeps the Step at which the attempt ended.
	Step     Step
	Detail   string
	Progress float64

	ROM, Serial string
	// Reason explains Failed, BenchError and OutOfOrder. With NeedsScan it says
	// why the last scan was refused, if it was.
	Reason string
	// Took is the time from first contact to the verdict.
	Took time.Duration
}

// Totals counts the attempts since Run began.
type Totals struct {
	Passed, Failed, Errors int
	// Cycle is the mean time from first contact to a PASS, and Steps its parts.
	Cycle time.Duration
	Steps map[Step]time.Duration
	// Elapsed runs from the start to the latest verdict.
	Elapsed time.Duration
}

// Attempts returns how many attempts have ended.
func (t Totals) Attempts() int { return t.Passed + t.Failed + t.Errors }

// Yield returns the share of judged packs that passed, from 0 to 1, or 0 before
// the first. Bench errors do not count.
func (t Totals) Yield() float64 { return float64(t.Passed) / float64(max(1, t.Passed+t.Failed)) }

// PerHour returns the rate of judged packs, handling included.
func (t Totals) PerHour() float64 {
	if t.Elapsed <= 0 {
		return 0
	}
	return float64(t.Passed+t.Failed) / t.Elapsed.Hours()
}

// Event is the whole line after a change. The receiver may keep it.
type Event struct {
	Time      time.Time
	Station   string
	Simulated bool
	Fixtures  []Fixture // none in a Notice that comes before the station is open
	// Changed is the index of the fixture that changed, or -1: in the first
	// event, and in one that only brings a Notice. Each verdict comes once.
	Changed int
	// Notice is something to tell the operator, such as a scan that no pack waited for.
	Notice string
	Totals Totals
}

// Scan is a serial number that was scanned or typed.
type Scan struct {
	// Fixture is a fixture's name. Empty means the one that has waited longest.
	Fixture string
	Serial  string
}

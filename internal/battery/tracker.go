package battery

// Tracker follows a discharge from full as it happens. It knows only the past,
// and expects the future to have the same mean current and the same peaks.
type Tracker struct {
	model                     *Model
	state                     State
	seconds, ampSeconds, peak float64
}

// Track starts on a full cell at a temperature, which may be NaN.
func (m *Model) Track(celsius float64) *Tracker { return &Tracker{model: m, state: m.Full(celsius)} }

// Draw notes a current that has flowed. The real cell may outlive the model's.
func (t *Tracker) Draw(amps, seconds float64) {
	if seconds > 0 {
		t.state.Draw(amps, seconds)
		t.seconds, t.ampSeconds, t.peak = t.seconds+seconds, t.ampSeconds+amps*seconds, max(t.peak, amps)
	}
}

// TimeLeft is the predicted time to the cut-off. There is none until charge has been drawn.
func (t *Tracker) TimeLeft() (seconds float64, ok bool) {
	const parts, peakSeconds = 4, 1
	if t.ampSeconds <= 0 {
		return 0, false
	}
	mean := t.ampSeconds / t.seconds
	most := min(Longest, 1.5*3600*t.model.points[len(t.model.points)-1].ampHours()/mean)
	return bisect(most, func(seconds float64) bool {
		trial := t.state.Clone()
		for range parts {
			trial.Draw(mean, seconds/parts)
		}
		if t.peak > 1.2*mean && trial.Reserve() > 0 {
			trial.Draw(t.peak, peakSeconds)
		}
		return trial.Reserve() > 0
	}), true
}

// Extrapolates says in which ways the load so far lies beyond what was fitted.
func (t *Tracker) Extrapolates(celsius float64) []string {
	return t.model.Extrapolates(celsius, t.ampSeconds/t.seconds, t.peak)
}

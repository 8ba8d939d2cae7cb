package report

import "math"

var nan = math.NaN()

func known(x float64) bool { return !math.IsNaN(x) }

// integral sums readings over time by trapezoids. It draws a straight line
// across missing readings, and holds the nearest one beyond the first and last.
type integral struct {
	readings         int64
	first, firstTime float64
	last, lastTime   float64
	area             float64 // from the first reading to the last
	cut              bool    // nothing is summed from the last reading to the next
}

func (n *integral) add(t, value float64) {
	if !known(value) {
		return
	}
	if n.readings == 0 {
		n.first, n.firstTime = value, t
	} else if !n.cut {
		n.area += (t - n.lastTime) * (value + n.last) / 2
	}
	n.readings++
	n.last, n.lastTime, n.cut = value, t, false
}

// upTo returns the integral from time 0 to t, which is not before the last reading.
func (n *integral) upTo(t float64) float64 {
	if n.readings == 0 {
		return nan
	}
	if n.cut {
		t = n.lastTime
	}
	return n.first*n.firstTime + n.area + n.last*(t-n.lastTime)
}

// mean returns the mean from the first reading to the last, weighted by time.
func (n *integral) mean() float64 {
	switch {
	case n.readings == 0:
		return nan
	case n.lastTime == n.firstTime:
		return n.last
	}
	return n.area / (n.lastTime - n.firstTime)
}

// errorStats follows an error along a discharge.
type errorStats struct {
	size  integral
	worst float64
}

func (e *errorStats) add(t, err float64) {
	e.size.add(t, math.Abs(err))
	if math.Abs(err) > math.Abs(e.worst) {
		e.worst = err
	}
}

func (e *errorStats) figures() (mean, worst *float64) {
	if e.size.readings == 0 {
		return nil, nil
	}
	return figure(e.size.mean(), percentDecimals), figure(e.worst, percentDecimals)
}

// coverage adds up the long gaps in one kind of reading.
type coverage struct {
	harmless float64 // a gap up to this long hides nothing
	lastTime float64
	inGap    bool
	lost     float64
}

func (c *coverage) add(t float64, read bool) {
	if !read {
		c.inGap = true
		return
	}
	if c.inGap && t-c.lastTime > c.harmless {
		c.lost += t - c.lastTime
	}
	c.lastTime, c.inGap = t, false
}

// lostBy returns the time in long gaps, counting one that lasts until the end.
func (c coverage) lostBy(end float64) float64 {
	c.inGap = true
	c.add(end, true)
	return c.lost
}

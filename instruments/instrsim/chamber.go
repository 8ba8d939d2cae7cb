package instrsim

import "time"

const cabinetRoom = 25.0 // °C

// cabinet is the air in a chamber, which its controller reads with a lasting error.
type cabinet struct {
	running           bool
	setPoint, celsius float64
	sensorError       float64
}

func newCabinet(i *Instrument) cabinet {
	const limit = 0.3 // kelvin
	return cabinet{setPoint: cabinetRoom, celsius: cabinetRoom, sensorError: i.newFlaw().on(0, 0, limit)}
}

func (c *cabinet) air() float64   { return c.celsius }
func (c *cabinet) shown() float64 { return c.celsius + c.sensorError }

func (c *cabinet) advance(d time.Duration) {
	target, perMinute := cabinetRoom, 0.5
	if c.running {
		target, perMinute = c.setPoint-c.sensorError, 2
	}
	step := perMinute * d.Minutes()
	c.celsius += max(-step, min(step, target-c.celsius))
}

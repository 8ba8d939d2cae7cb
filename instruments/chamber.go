package instruments

import (
	"math"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/scpi"
	"github.com/gaugebench/gaugebench/internal/units"
)

// chamberTolerance is half the step of a set point, in kelvin.
const chamberTolerance = 0.051

const chamberHolds = "it keeps its temperature for ever if the computer dies"

// chamberSetPoint returns t in °C, to a tenth. A controller does not say what
// its cabinet can reach, so the range is the gauge's own.
func chamberSetPoint(t physic.Temperature) (float64, error) {
	const coldest, hottest = -40, 85
	celsius := math.Round(t.Celsius()*10) / 10
	if celsius < coldest || celsius > hottest {
		return 0, fault.Inputf("%s is outside the range of %d to %d °C that a pack may be put in", units.FormatTemperature(t), coldest, hottest)
	}
	return celsius, nil
}

// chamberAir refuses what a controller shows for a broken sensor.
func chamberAir(conn *scpi.Conn, celsius float64) (physic.Temperature, error) {
	if celsius < -100 || celsius > 300 {
		return 0, conn.Errorf("it reads %g °C, which no chamber reaches; check its sensor", celsius)
	}
	return units.FromCelsius(celsius), nil
}

package ds2780_test

import (
	"fmt"
	"log"
	"time"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/ds2780/ds2780sim"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

func Example() {
	// A simulated chip stands in for onewire.Open("ds2480b:/dev/ttyUSB0").
	chip, line := ds2780sim.New(ds2780sim.Flaws{}, 1), wiresim.NewLine()
	line.Attach(wiresim.ROM(ds2780.Family, 0x120FFB), chip)
	chip.Advance(8*time.Second, ds2780sim.Inputs{Volts: 3.904, SenseVolts: -0.005, Celsius: 25})

	gauge, err := ds2780.Find(line.Bus(), 0, &ds2780.Opts{SenseResistor: 20 * physic.MilliOhm})
	if err != nil {
		log.Fatal(err)
	}
	reading, err := gauge.Read()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(gauge, reading.Voltage, reading.Current, reading.Temperature)
	// Output: DS2780 32-FB-0F-12-00-00-00-B4 3.904V -250mA 25°C
}

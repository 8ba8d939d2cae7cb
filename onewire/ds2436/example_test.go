package ds2436_test

import (
	"fmt"
	"log"

	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/ds2436"
)

func Example() {
	bus, err := onewire.Open("ds2480b:/dev/ttyUSB0")
	if err != nil {
		log.Print(err)
		return
	}
	defer bus.Close()
	chip, err := ds2436.Find(bus, 0, nil)
	if err != nil {
		log.Print(err)
		return
	}
	reading, err := chip.Read()
	fmt.Println(reading.Voltage, reading.Temperature, reading.Cycles, err)
}

package onewire_test

import (
	"fmt"

	"github.com/gaugebench/gaugebench/onewire"
	"github.com/gaugebench/gaugebench/onewire/wiresim"
)

// This finds the gauge on a simulated line. For a real one, get the bus from
// onewire.Open("ds2480b:/dev/ttyUSB0").
func Example() {
	line := wiresim.NewLine()
	line.Attach(wiresim.ROM(0x28, 0x01), nil)
	line.Attach(wiresim.ROM(0x32, 0x120FFB), nil)

	rom, err := onewire.Choose(line.Bus(), 0x32, 0)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(onewire.ChipName(rom), onewire.FormatROM(rom))
	// Output: DS2780 32-FB-0F-12-00-00-00-B4
}

func ExampleParseROM() {
	rom, err := onewire.ParseROM("32-000000120ffb") // as Linux names it
	fmt.Println(onewire.FormatROM(rom), err)
	// Output: 32-FB-0F-12-00-00-00-B4 <nil>
}

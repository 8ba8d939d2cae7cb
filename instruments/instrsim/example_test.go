package instrsim_test

import (
	"fmt"
	"log"

	"github.com/gaugebench/gaugebench/instruments/instrsim"
)

func Example() {
	supply, err := instrsim.New("rigol-dp800", 1)
	if err != nil {
		log.Fatal(err)
	}
	for _, reply := range supply.Receive([]byte(":VOLT 4.2;:CURR 0.5;:OUTP ON;:BREW TEA;:OUTP?\n"), instrsim.Scene{}) {
		fmt.Printf("%s", reply.Data)
	}
	fmt.Printf("%.1f A into a cell at 3.7 V\n", supply.Drive(3.7, 0.2))
	fmt.Println(supply.Rejected())
	// Output:
	// ON
	// 0.5 A into a cell at 3.7 V
	// [:BREW TEA]
}

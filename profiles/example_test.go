package profiles_test

import (
	"fmt"
	"log"

	"github.com/gaugebench/gaugebench/ds2780"
	"github.com/gaugebench/gaugebench/profiles"
)

func ExampleLoadCell() {
	cell, err := profiles.LoadCell("lishen-sp0405ac")
	if err != nil {
		log.Fatal(err)
	}
	// With a pack at hand, start from the block that its gauge holds.
	var params ds2780.Params
	if err := cell.Apply(&params); err != nil {
		log.Fatal(err)
	}
	fmt.Println(cell.Name)
	fmt.Println(params.Model())
	// Output:
	// Lishen SP0405AC
	// 1340D7DC8007290514A0374C572C2C422C210B161637
}

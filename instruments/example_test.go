package instruments_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"periph.io/x/conn/v3/physic"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/instruments/instrsim"
)

// An emulator stands in for the load here. For a real one, give its address.
func Example() {
	ctx := context.Background()
	load := &instruments.Config{Driver: "siglent-sdl1000x", Address: emulate("siglent-sdl1000x")}
	set, err := instruments.Open(ctx, instruments.Station{Load: load}, instruments.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer set.Close()
	defer func() { fmt.Println("switching off:", set.Off()) }()

	if err := set.Load.Sink(ctx, instruments.Demand{Current: 500 * physic.MilliAmpere, Cutoff: 3 * physic.Volt}); err != nil {
		fmt.Println(err)
		return
	}
	r, err := set.Load.Measure(ctx)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.1f V, %.1f A\n", float64(r.Voltage)/float64(physic.Volt), float64(r.Current)/float64(physic.Ampere))
	// Output:
	// 3.7 V, -0.5 A
	// switching off: <nil>
}

// emulate serves one connection to an emulator, which is wired to 3.8 V behind 0.2 Ω.
func emulate(family string) (address string) {
	const volts, ohms = 3.8, 0.2
	emulator, err := instrsim.New(family, 1)
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	go func() {
		defer listener.Close()
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for buffer := make([]byte, 256); err == nil; {
			var n int
			n, err = conn.Read(buffer)
			amps := emulator.Drive(volts, ohms)
			for _, reply := range emulator.Receive(buffer[:n], instrsim.Scene{Volts: volts + amps*ohms, Amps: amps}) {
				_, err = conn.Write(reply.Data)
			}
		}
	}()
	return "tcp:" + listener.Addr().String()
}

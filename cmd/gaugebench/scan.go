package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/hostscan"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/onewire"
)

func newScan(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "scan",
		Short:   "List the chips on a bus or, with no --bus, this computer's ports",
		Example: "  gaugebench scan\n  gaugebench scan --bus ds2480b:/dev/ttyUSB0",
		Args:    between(0, 0),
		RunE: func(*cobra.Command, []string) error {
			if a.bus == "" && a.station == "" {
				return a.listHosts()
			}
			return a.onBench(need{}, a.listChips)
		},
	}
}

func (a *app) listChips(s session) error {
	p := a.probe(s, nil)
	roms, err := p.Find()
	if err != nil {
		return err
	}
	var devices []object
	for _, rom := range roms {
		device := object{"rom": onewire.FormatROM(rom), "chip": onewire.ChipName(rom)}
		a.printf("%s  %s\n", device["rom"], device["chip"])
		if remark := p.Remark(rom); remark != "" {
			a.printf("  (%s)\n", remark)
			device["note"] = remark
		}
		devices = append(devices, device)
	}
	return a.emit(object{"devices": list(devices), "simulated": s.Simulated})
}

func (a *app) listHosts() error {
	found := hostscan.List()
	rows := [][]string{{"Port", "What it is", "Give --bus"}}
	for _, h := range found.Hosts {
		rows = append(rows, []string{h.Name, h.Description, strings.Join(h.Buses, " or ")})
	}
	if len(found.Hosts) == 0 {
		a.printf("No serial port, kernel 1-Wire master or I²C bus was found. Plug the adapter in, or try --bus sim.\n")
	} else {
		a.printf("%sNothing was sent to them.\n", text.Table(rows))
	}
	for _, hint := range found.Hints {
		a.printf("Note: %s\n", hint)
	}
	return a.emit(merged(found, object{"devices": []object{}}))
}

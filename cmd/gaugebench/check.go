package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/profiles"
)

func newCheck(a *app) *cobra.Command {
	var connect bool
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Find the mistakes in a file that you wrote",
		Args:  between(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			kind, warnings, err := a.checkFile(args[0])
			if err != nil {
				return err
			}
			result := object{"valid": true, "kind": kind, "warnings": list(warnings)}
			if kind == "script" {
				return a.checkScript(args[0], connect, result)
			}
			if connect && kind != "station" {
				return fault.Inputf("--connect is for stations and scripts, and %s is a %s file", args[0], kind)
			}
			a.warn(warnings...)
			a.printf("%s is a valid %s file.\n", args[0], kind)
			if connect {
				result["connections"], err = a.tryStation(args[0])
			}
			return cmp.Or(err, a.emit(result))
		},
	}
	cmd.Flags().BoolVar(&connect, "connect", false, "also try each connection of a station file, or a script on its --station; nothing is switched on")
	return cmd
}

func (a *app) checkScript(path string, connect bool, result object) error {
	script, err := a.script(path)
	if err != nil {
		return err
	}
	if connect || station.IsSim(a.station) {
		return a.checkJob(bench.Job{Script: script}, result)
	}
	if a.station != "" {
		if _, err := a.needOf(script); err != nil {
			return err
		}
	}
	a.warn(result["warnings"].([]string)...)
	a.printf("%s is a valid script file.\n", path)
	return a.emit(a.withEstimate(script, result))
}

func (a *app) tryStation(path string) ([]station.Attempt, error) {
	file, err := profiles.LoadStation(path)
	if err != nil {
		return nil, err
	}
	req, err := a.request(need{})
	if err != nil {
		return nil, err
	}
	attempts, err := station.Try(a.ctx, file, req)
	for _, attempt := range attempts {
		if a.printf("  %-7s  %-6s  %s\n", attempt.Role, map[bool]string{true: "OK", false: "FAILED"}[attempt.OK], attempt.Detail); attempt.Caution != "" {
			a.printf("%19sCaution: %s\n", "", attempt.Caution)
		}
	}
	if err != nil {
		err = fault.As(fault.KindOf(err), errSomeFailed)
	}
	return attempts, err
}

var errSomeFailed = fault.Hardwaref("not every connection of the station works")

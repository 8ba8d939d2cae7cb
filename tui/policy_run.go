package tui

import (
	"context"
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/bench"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/manage"
	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/internal/units"
)

// Where a state may go.
const (
	policyVirtual = "the virtual device"
	policyLoad    = "the bench's load"
	policyCommand = "a real device, by a command"
)

// policySetup asks how the manager is to run.
type policySetup struct {
	form
	to, extra, after, program, arguments, learned, model field
}

func newPolicySetup(simulated bool) *policySetup {
	s := &policySetup{
		to:        field{label: "Apply to", value: policyLoad, choices: []string{policyVirtual, policyLoad, policyCommand}, fixed: true, help: "The virtual device is on the virtual rig. The bench's load stands in for the device, at each state's current."},
		extra:     field{label: "Extra load", value: "0 mA", choices: []string{"0 mA", "0.5 mA", "1.3 mA", "3 mA"}, help: "A current that the manager is not told of."},
		after:     field{label: "From", value: "3 h", choices: []string{"0 s", "10 min", "1 h", "3 h"}, help: "When the extra load begins."},
		program:   field{label: "Program", help: "It gets setting=value for each setting, and the same as JSON on its input. It has 10 s."},
		arguments: field{label: "Arguments", help: `Its own, before the settings. Put "quotes" around one with a space. No shell is involved.`},
		learned:   field{label: "Learned currents", value: "keep", choices: []string{"keep", "forget"}, fixed: true, help: "What earlier runs found this device to draw beside its table."},
		model:     field{label: "Lifetime model", help: `Optional: a file from "gaugebench model fit". With none, the gauge tells what is left.`},
	}
	if simulated {
		s.to.value = policyVirtual
	}
	s.arrange()
	return s
}

// arrange shows only the fields that matter.
func (s *policySetup) arrange() {
	own := map[string][]*field{policyVirtual: {&s.extra, &s.after}, policyCommand: {&s.program, &s.arguments}}
	s.fields = slices.Concat([]*field{&s.to}, own[s.to.value], []*field{&s.learned, &s.model})
}

func (s *policySetup) applier() (manage.Applier, error) {
	switch s.to.value {
	case policyLoad:
		return &manage.BenchLoad{}, nil
	case policyCommand:
		return s.command()
	}
	extra, err := units.ParseCurrent(s.extra.value)
	if err != nil || extra < 0 {
		return nil, fault.Inputf("the extra load must be a current of zero or more, such as 1.3 mA")
	}
	after, err := units.ParseDuration(s.after.value)
	return &manage.Virtual{ExtraAmps: units.Amps(extra), ExtraAfter: after}, err
}

func (s *policySetup) command() (_ manage.Applier, err error) {
	command := &manage.Command{Program: s.program.value}
	if command.Program == "" {
		return nil, fault.Inputf("name the program that sets the device's state")
	}
	if s.arguments.value != "" {
		words := csv.NewReader(strings.NewReader(s.arguments.value))
		words.Comma, words.TrimLeadingSpace = ' ', true
		if command.Args, err = words.Read(); err != nil {
			return nil, fault.Inputf("the arguments' quotes do not pair up; put them around a whole argument")
		}
	}
	return command, nil
}

// policyRun is what is known of the manager under way.
type policyRun struct {
	runView
	decision manage.Entry
	hours    history // the predicted lifetime
	aim      history
}

func (r *policyRun) decided(e manage.Entry) {
	r.decision = e
	if r.hours.add(e.Seconds, e.Lifetime/3600); e.Target > 0 {
		r.aim.add(e.Seconds, e.Target/3600)
	}
}

func (p *policyScreen) prepare(key tea.KeyMsg) {
	used, _ := p.setup.press(key)
	if p.setup.arrange(); p.setup.model.value != p.head.ModelFile {
		p.head.ModelFile = p.setup.model.value
		p.changed()
	}
	switch {
	case used:
	case key.String() == "esc":
		p.preparing = false
	case key.String() == "s":
		p.ifSound(p.begin)
	}
}

func (p *policyScreen) begin(checked *policy.Policy) {
	apply, err := p.setup.applier()
	if err != nil {
		p.fail(err)
		return
	}
	live, forget := &policyRun{}, p.setup.learned.value == "forget"
	run := manage.Job{
		Apply: apply, Cell: p.cell, ROM: p.ROM, DataDir: p.DataDir, ModelFile: checked.ModelFile,
		OnDecision: func(e manage.Entry) { p.post(func() { live.decided(e) }) },
	}
	var result bench.Result
	var caution string
	started := p.start(job{
		name: "the manager", roles: run.Roles(), speed: watchableSpeed,
		work: func(ctx context.Context, s *station.Station) (err error) {
			if run.Planner, err = manage.NewRules(checked, run.DataDir, s.Simulated, 0, forget); err != nil {
				return err
			}
			if result, err = manage.Run(ctx, s, run, func(e bench.Event) { p.post(func() { live.absorb(e) }) }); result.Dir != "" {
				caution = apply.Release()
			}
			return err
		},
		done: func(err error) { p.conclude(result, caution, err) },
	})
	if started {
		p.live = live
	}
}

func (p *policyScreen) watch(key string) {
	if run := p.live; key == "s" {
		p.confirm("Stop the manager?", "", func() {
			if p.live == run {
				p.stop()
			}
		})
	}
}

func (p *policyScreen) conclude(result bench.Result, caution string, err error) {
	p.live = nil
	report := result.Text(defaultWidth)
	if report != "" {
		p.preparing = false
		p.report = &pager{text: strings.TrimSpace(fmt.Sprintf("%s\n%s\nDecisions: %s", caution, report, filepath.Join(result.Dir, manage.LogFile)))}
		p.ring()
	} else if err != nil {
		p.fail(err)
	}
	if caution != "" { // also for a user on another screen
		p.warn(strings.TrimSpace(caution + " " + p.notice.text))
	}
}

package tui

import (
	"cmp"
	"context"
	"io"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	periph "periph.io/x/conn/v3/onewire"
)

// Config says which bench the UI opens on.
type Config struct {
	// Station is a station file's path, or "sim". With neither it nor Bus, the
	// station saved in DataDir is used, and the first start asks for one.
	Station, Bus string
	// Cell is a profile's path or a built-in name. It may be empty.
	Cell    string
	ROM     periph.Address // zero takes the only gauge
	DataDir string
	// RecordsURL names a shared database of packs. Empty is the one in DataDir.
	RecordsURL string
	// Speed holds the virtual rig to so many times real time. Zero suits each job.
	Speed float64
	// Trace gets a record of all traffic. It may be nil.
	Trace io.Writer
	// In and Out are the terminal. Nil is the process's own.
	In  io.Reader
	Out io.Writer
}

// Run shows the UI until the user quits or ctx ends. Either way, whatever is
// under way has been stopped, and its outputs switched off, when Run returns.
func Run(ctx context.Context, config Config) error {
	s, err := newSession(ctx, config)
	if err != nil {
		return err
	}
	return s.show(newShell(s, screens(s)))
}

// screens lists the screens, in the order of their keys.
func screens(s *session) []screen {
	return []screen{newMonitor(s), newCellScreen(s), newCalibration(s), newTests(s), newHistory(s), newLine(s), newPolicyScreen(s), newSetup(s)}
}

func programOptions(in io.Reader, out io.Writer) []tea.ProgramOption {
	const framesPerSecond = 15
	options := []tea.ProgramOption{tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(framesPerSecond), tea.WithOutput(cmp.Or[io.Writer](out, os.Stdout))}
	if in != nil {
		options = append(options, tea.WithInput(in))
	}
	return options
}

func (s *session) show(model *shell) error {
	program := tea.NewProgram(model, programOptions(s.In, s.Out)...)
	defer context.AfterFunc(s.ctx, program.Quit)()
	_, err := program.Run()
	return cmp.Or(s.close(), s.ctx.Err(), err)
}

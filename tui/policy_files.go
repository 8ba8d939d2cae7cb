package tui

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/plan/policy"
	"github.com/gaugebench/gaugebench/internal/safefile"
)

const policyFolder = "policies"

// place turns a name alone into a file in the data folder.
func (p *policyScreen) place(name string) string {
	if filepath.Base(name) == name {
		name = filepath.Join(p.DataDir, policyFolder, name)
	}
	if !strings.EqualFold(filepath.Ext(name), ".toml") {
		name += ".toml"
	}
	return name
}

func (p *policyScreen) openDevice(source string) {
	p.run(func() tea.Msg {
		d, err := policy.ReadDevice(source)
		if err == nil {
			err = d.Measured()
		}
		if err != nil {
			return func() {
				// Or the arrows could never get past it.
				p.devices = slices.DeleteFunc(p.devices, func(s string) bool { return s == source })
				p.fail(err)
			}
		}
		return func() {
			p.head.Device, p.head.DeviceFile = d, source
			p.say(strings.Join(d.Assumed, " "))
			p.changed()
		}
	})
}

func (p *policyScreen) askWhatToOpen() {
	q := &question{text: "Open which policy? Give a saved one's name, or a file's path.", input: new(newInput(""))}
	for _, path := range p.filesIn(policyFolder) {
		q.details += policyName(path) + "\n"
	}
	if p.unsaved {
		q.text += " The changes to this one will be lost."
	}
	p.pose(q, func(name string) {
		path := p.place(name)
		p.run(func() tea.Msg {
			opened, err := policy.Read(path)
			if err != nil {
				return func() { p.fail(err) }
			}
			return func() {
				p.head, p.rules, p.path, p.unsaved = *opened, policyRules(opened.Levels), path, false
				p.row, p.part = 1, policySubject
				p.say(strings.Join(append([]string{"Opened " + opened.Name + "."}, opened.Warnings...), " "))
				p.refresh()
			}
		})
	})
}

func policyName(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}

func (p *policyScreen) askWhereToSave(checked *policy.Policy) {
	p.prompt("Save as? A name alone goes into "+filepath.Join(p.DataDir, policyFolder), p.path, func(name string) {
		if name == "" {
			p.warn("Nothing was saved, because the name is empty.")
			return
		}
		path := p.place(name)
		if path != p.path {
			checked.Name = cmp.Or(policyName(path), checked.Name)
		}
		p.save(checked, path, false)
	})
}

func (p *policyScreen) save(checked *policy.Policy, path string, replace bool) {
	edits := p.edits
	p.run(func() tea.Msg {
		if _, err := os.Lstat(path); err == nil && !replace {
			return func() {
				p.confirm(path+" exists. Replace it? Its comments will be lost.", "", func() { p.save(checked, path, true) })
			}
		}
		if err := safefile.Write(path, checked.TOML()); err != nil {
			return func() { p.fail(err) }
		}
		return func() {
			p.path, p.head.Name, p.unsaved = path, checked.Name, edits != p.edits
			p.say("Saved as " + path)
		}
	})
}

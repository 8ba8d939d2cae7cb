package tui

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/profiles"
)

const cellExtension = ".toml"

// cellPicker lists the profiles to open. Its last row asks for a path.
type cellPicker struct {
	rows, sources []string
	cursor        int
}

func (p *cellPicker) view(width, height int) string {
	return titleStyle.Render("Open a cell profile") + "\n" + listView(p.rows, p.cursor, width, height-1)
}

func (c *cellScreen) folder() string { return filepath.Join(c.DataDir, "cells") }

func (c *cellScreen) listProfiles() {
	folder := c.folder()
	c.run(func() tea.Msg {
		p := &cellPicker{sources: profiles.BuiltinCells()}
		for _, name := range p.sources {
			p.rows = append(p.rows, name+labelStyle.Render("  built in"))
		}
		entries, err := os.ReadDir(folder)
		for _, entry := range entries {
			if strings.EqualFold(filepath.Ext(entry.Name()), cellExtension) {
				p.rows, p.sources = append(p.rows, text.Line(entry.Name())), append(p.sources, filepath.Join(folder, entry.Name()))
			}
		}
		p.rows = append(p.rows, "Another file...")
		return func() {
			if c.picker, c.form.input = p, nil; err != nil && !errors.Is(err, fs.ErrNotExist) {
				c.fail(safefile.CannotRead(folder, err))
			}
		}
	})
}

func (c *cellScreen) pick(key string) {
	switch p := c.picker; {
	case key == "esc":
		c.picker = nil
	case key == "enter" && p.cursor < len(p.sources):
		c.open(p.sources[p.cursor])
	case key == "enter":
		c.prompt("Which file?", "", c.open)
	default:
		moveCursor(&p.cursor, len(p.rows), key)
	}
}

func (c *cellScreen) open(source string) {
	c.run(func() tea.Msg {
		cell, err := profiles.LoadCell(source)
		if err != nil {
			return func() { c.fail(err) }
		}
		path, _ := filepath.Abs(source) // without one, saving suggests a name
		if filepath.Ext(source) == "" {
			path = ""
		}
		return func() {
			c.picker = nil
			c.show(cell, path)
			c.say("Opened " + cell.Name + ".")
		}
	})
}

func (c *cellScreen) askWhereToSave(cell *profiles.Cell) {
	c.prompt("Save as? A name alone goes into "+c.folder(), cmp.Or(c.path, text.Slug(cell.Name)), func(path string) {
		if path == "" {
			c.warn("Nothing was saved, because the name is empty.")
			return
		}
		if filepath.Base(path) == path {
			path = filepath.Join(c.folder(), path)
		}
		if !strings.EqualFold(filepath.Ext(path), cellExtension) {
			path += cellExtension
		}
		c.save(cell, path, false)
	})
}

func (c *cellScreen) save(cell *profiles.Cell, path string, replace bool) {
	profile := cell.TOML()
	c.run(func() tea.Msg {
		if _, err := os.Lstat(path); err == nil && !replace {
			return func() { c.confirm(path+" exists. Replace it?", "", func() { c.save(cell, path, true) }) }
		}
		if err := safefile.Write(path, profile); err != nil {
			return func() { c.fail(err) }
		}
		return func() {
			// The user may have typed on while the disk was busy.
			c.path, c.unsaved = path, c.draft.cell == nil || string(c.draft.cell.TOML()) != string(profile)
			c.say("Saved as " + path)
		}
	})
}

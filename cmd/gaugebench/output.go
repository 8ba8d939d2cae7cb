package main

import (
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/page"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/units"
)

// save writes a result where the user asked, and says so. Without --yes it
// replaces only a file of its own kind, so that a slip cannot cost a log.
func (a *app) save(what, path string, data []byte, sameKind func(path string) bool) error {
	if a.dryRun {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !a.yes && !sameKind(path) {
		return fault.Inputf("%s exists, and is another kind of file; name a new one, or give --yes to replace it", path)
	}
	if err := safefile.Write(path, data); err != nil {
		return err
	}
	a.printf("%s: %s\n", what, path)
	return nil
}

// saveReport writes a page to path or, if that is empty, to a new file in the data folder.
func (a *app) saveReport(p *page.Page, path, name string) (string, error) {
	html, err := p.HTML()
	if err != nil || a.dryRun {
		return "", err
	}
	if path == "" {
		dir, err := a.dataDir()
		if err != nil {
			return "", err
		}
		if path, err = safefile.ClaimFile(filepath.Join(dir, "reports", time.Now().Format("20060102-150405-")+name), ".html"); err != nil {
			return "", err
		}
	}
	return path, a.save("Report", path, html, func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".html") })
}

func (c *console) sayIfSimulated(simulated bool) {
	if simulated {
		c.printf("SIMULATED: this rests on logs from the virtual rig.\n")
	}
}

func (c *console) printNotes(notes []string) {
	for _, note := range notes {
		c.printf("Note: %s\n", note)
	}
}

func formatSeconds(seconds float64) string { return units.FormatDuration(units.FromSeconds(seconds)) }

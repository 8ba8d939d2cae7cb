// Package page builds every report as one HTML file that needs nothing else:
// no scripts, no fonts, no network. All strings given to it are shown as text.
package page

import (
	"bytes"
	_ "embed" // for the template and the style sheet
	"fmt"
	"html/template"
	"strings"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

// Page is a report. Parts that are left empty do not appear.
type Page struct {
	Title    string
	Subtitle string
	// Banner is what no reader may miss, such as that the figures are simulated.
	Banner   Banner
	Verdict  Verdict
	Sections []Section
	Footer   string
}

// Banner stands above the title. Its Word also goes into the window's title
// and, in print, onto every sheet and chart, since those get passed on alone.
type Banner struct{ Word, Text string }

// Verdict is the outcome in a word, such as PASS, and the reason for it.
type Verdict struct {
	Word, Reason string
	Tone         Tone
}

// Tone colours words that already say the same thing.
type Tone string

// The tones. The zero value is neutral.
const (
	Good    Tone = "good"
	Bad     Tone = "bad"
	Caution Tone = "caution"
)

// Section is a titled run of blocks.
type Section struct {
	Title  string
	Blocks []Block
}

// Add appends a section, unless none of its blocks has anything to show.
func (p *Page) Add(title string, blocks ...Block) {
	section := Section{Title: title}
	for _, block := range blocks {
		if !block.empty() {
			section.Blocks = append(section.Blocks, block)
		}
	}
	if section.Blocks != nil {
		p.Sections = append(p.Sections, section)
	}
}

var (
	//go:embed page.html
	layout string
	//go:embed page.css
	styleSheet string
)

// HTML returns the whole file.
func (p *Page) HTML() ([]byte, error) {
	var t *template.Template
	t, err := template.New("page").Funcs(template.FuncMap{
		"line":  text.Line,
		"lines": func(s string) string { return text.Block(strings.ReplaceAll(s, "\r\n", "\n")) },
		"style": func() template.CSS { return template.CSS(styleSheet) },
		"mark":  func() string { return text.Line(p.Banner.Word) },
		"draw":  Chart.draw,
		"show": func(b Block) (template.HTML, error) {
			var out strings.Builder
			err := t.ExecuteTemplate(&out, b.template(), b)
			return template.HTML(out.String()), err
		},
	}).Parse(layout)
	if err != nil {
		return nil, fmt.Errorf("reading the page's layout: %w", err)
	}
	var out bytes.Buffer
	if err := t.Execute(&out, p); err != nil {
		return nil, fmt.Errorf("laying out the report: %w", err)
	}
	return bytes.ToValidUTF8(out.Bytes(), []byte("\uFFFD")), nil
}

// Save writes the page to path, whole or not at all.
func (p *Page) Save(path string) error {
	html, err := p.HTML()
	if err != nil {
		return err
	}
	return safefile.Write(path, html)
}

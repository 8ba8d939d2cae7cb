package tui

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/text"
	"github.com/gaugebench/gaugebench/internal/units"
	"github.com/gaugebench/gaugebench/onewire"
)

const historyMostPacks = 500

func (m *historyScreen) findRecords(q records.Query, use func([]records.Record)) {
	q.Limit = historyMostPacks
	options := records.Options{DataDir: m.DataDir, URL: m.RecordsURL, Warn: func(text string) { m.post(func() { m.warn(text) }) }}
	historyFetch(m, func() ([]records.Record, error) {
		store, err := records.Open(m.ctx, options)
		if err != nil {
			return nil, err
		}
		found, err := store.Find(m.ctx, q)
		return found, errors.Join(err, store.Close())
	}, use)
}

func (m *historyScreen) listPacks() {
	q := records.Query{Text: strings.TrimSpace(m.search.Value())}
	if rom, err := onewire.ParseROM(q.Text); err == nil {
		q.Text = onewire.FormatROM(rom) // from any spelling
	}
	m.findRecords(q, func(found []records.Record) {
		rows := make([]historyRow, len(found))
		for i, r := range found {
			rows[i] = historyRow{
				id: r.ID, rom: r.ROM, when: r.Started.Local().Format(historyTime), verdict: historyWord(string(r.Outcome)),
				name: cmp.Or(r.Serial, r.ROM), about: r.Lot, reason: r.Reason, simulated: r.Simulated,
			}
		}
		m.show(rows)
	})
}

func (m *historyScreen) openPack(row historyRow) {
	q := records.Query{ROM: row.rom}
	if row.rom == "" { // a dead chip has none
		q.ID = row.id
	}
	m.findRecords(q, func(found []records.Record) {
		m.open(&historyDetail{write: func(int) string { return historyAttempts(found) }})
	})
}

func historyAttempts(attempts []records.Record) string {
	var b strings.Builder
	for _, r := range attempts {
		fmt.Fprintf(&b, "Attempt %d: %s", r.Attempt, historyWord(string(r.Outcome)))
		if r.Simulated {
			b.WriteString(" (simulated)")
		}
		var rows [][]string
		for _, row := range [][]string{
			{"Reason", r.Reason}, {"Serial number", r.Serial}, {"ROM", r.ROM}, {"Lot", r.Lot}, {"Started", r.Started.Local().Format(historyTime)},
			{"Operator", r.Operator}, {"Station", r.Station}, {"Fixture", r.Fixture}, {"Recipe", r.Recipe}, {"Record", r.ID},
		} {
			if row[1] != "" {
				rows = append(rows, row)
			}
		}
		b.WriteString("\n" + text.Table(rows) + "\n")
		if len(r.Measurements) > 0 {
			b.WriteString(historyMeasurements(r.Measurements) + "\n")
		}
	}
	return b.String()
}

func historyMeasurements(all []records.Measurement) string {
	const digits = 5
	limit := func(x *float64) string {
		if x == nil {
			return ""
		}
		return units.Number(*x, digits)
	}
	rows := [][]string{{"Measurement", "Value", "Lowest", "Highest", ""}}
	for _, m := range all {
		verdict := "ok"
		if !m.Passed {
			verdict = "FAILED"
		}
		rows = append(rows, []string{m.Name, units.Number(m.Value, digits) + " " + m.Unit, limit(m.Low), limit(m.High), verdict})
	}
	return text.Table(rows)
}

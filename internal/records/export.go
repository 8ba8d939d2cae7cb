package records

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/text"
)

const csvHeader = "id,started,duration_s,serial,rom,lot,attempt,outcome,cause,reason,simulated,gain,gain_error_pct," +
	"operator,station,fixture,recipe,recipe_hash,tool_version,eeprom_before_hex,eeprom_after_hex,measurements"

// A spreadsheet with a decimal comma starts a new cell at a semicolon, even within quotes.
var formulaStart = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[=+\-@＝＋－＠])`)

// cell keeps a spreadsheet from taking text for a formula.
func cell(s string) string { return formulaStart.ReplaceAllString(text.Line(s), "$1'$2") }

func number(v *float64) string {
	if finite(v) == nil {
		return ""
	}
	return strconv.FormatFloat(*v, 'g', -1, 64)
}

func (r *Record) csvRow() []string {
	values := map[string]string{}
	var all []string
	for _, m := range r.Measurements {
		values[m.Name] = number(&m.Value)
		all = append(all, fmt.Sprintf("%s %s [%s..%s] %s", heading(m.Name, m.Unit), number(&m.Value), number(m.Low), number(m.High), m.result()))
	}
	return []string{
		cell(r.ID), r.Started.Format(time.RFC3339), number(&r.Seconds), cell(r.Serial), cell(r.ROM), cell(r.Lot), strconv.Itoa(r.Attempt),
		cell(string(r.Outcome)), cell(r.Cause), cell(r.Reason), strconv.FormatBool(r.Simulated), values["gain"], values["gain_error"],
		cell(r.Operator), cell(r.Station), cell(r.Fixture), cell(r.Recipe), cell(r.RecipeHash), cell(r.Tool), cell(r.Before), cell(r.After), cell(strings.Join(all, " | ")),
	}
}

// WriteCSV streams the records that q picks, and returns their number.
func (s *Store) WriteCSV(ctx context.Context, q Query, w io.Writer) (n int, err error) {
	out := csv.NewWriter(w)
	if err = out.Write(strings.Split(csvHeader, ",")); err == nil {
		err = s.Each(ctx, q, func(r *Record) error {
			n++
			return out.Write(r.csvRow())
		})
	}
	if err != nil {
		return n, err
	}
	out.Flush()
	return n, out.Error()
}

const byteOrderMark = "\uFEFF" // tells Excel that a file is UTF-8

// SaveCSV is WriteCSV to a file, which appears whole or not at all.
func (s *Store) SaveCSV(ctx context.Context, q Query, path string) (n int, err error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return 0, safefile.CannotSave(path, err)
	}
	partial, err := safefile.ClaimFile(path, ".partial")
	if err != nil {
		return 0, err
	}
	defer func() { _ = os.Remove(partial) }() // gone already, if all went well
	file, err := os.Create(partial)
	if err != nil {
		return 0, safefile.CannotSave(path, err)
	}
	if _, err = file.WriteString(byteOrderMark); err == nil {
		n, err = s.WriteCSV(ctx, q, file)
	}
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return 0, fmt.Errorf("%s was not written: %w", path, err)
	}
	if err := os.Rename(partial, path); err != nil {
		return 0, safefile.CannotSave(path, err)
	}
	return n, nil
}

// IsExport reports whether SaveCSV wrote the file at path.
func IsExport(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, 100)) // what cannot be read is no export
	return strings.HasPrefix(string(start), byteOrderMark+"id,started,duration_s,serial,rom,")
}

// Package records keeps a record of every attempt at a pack, and hands out
// serial numbers. Everything is first stored in a SQLite file in the data
// folder, and from there sent to a PostgreSQL server if stations share one.
package records

import (
	"encoding/json"
	"math"
	"strings"
	"time"
)

// Outcome is how an attempt ended.
type Outcome string

// The outcomes. Only Pass and Fail are verdicts on the pack.
const (
	Pass       Outcome = "pass"
	Fail       Outcome = "fail"
	BenchError Outcome = "bench_error"
	Aborted    Outcome = "aborted"
	Unfinished Outcome = "unfinished"
)

// Outcomes lists them all.
func Outcomes() []Outcome { return []Outcome{Pass, Fail, BenchError, Aborted, Unfinished} }

// Measurement is a value and its limits. "gain" is RSGAIN as a ratio, and
// "gain_error" what is left after calibration, in percent.
type Measurement struct {
	Name   string   `json:"name"`
	Unit   string   `json:"unit"`
	Value  float64  `json:"value"`
	Low    *float64 `json:"low"`
	High   *float64 `json:"high"`
	Passed bool     `json:"passed"`
}

// plainMeasurement has no JSON methods.
type plainMeasurement Measurement

type measurementJSON struct {
	plainMeasurement
	Value *float64 `json:"value"`
}

// MarshalJSON writes null for what is not finite, so that a wild reading cannot cost the record.
func (m Measurement) MarshalJSON() ([]byte, error) {
	m.Low, m.High = finite(m.Low), finite(m.High)
	return json.Marshal(measurementJSON{plainMeasurement(m), finite(&m.Value)})
}

// UnmarshalJSON reads a null value as NaN.
func (m *Measurement) UnmarshalJSON(data []byte) error {
	var stored measurementJSON
	err := json.Unmarshal(data, &stored)
	*m = Measurement(stored.plainMeasurement)
	m.Value = math.NaN()
	if stored.Value != nil {
		m.Value = *stored.Value
	}
	return err
}

func finite(v *float64) *float64 {
	if v == nil || math.IsNaN(*v) || math.IsInf(*v, 0) {
		return nil
	}
	return v
}

// Record is one attempt at one pack.
type Record struct {
	ID           string        `json:"id"`
	Started      time.Time     `json:"started"`
	Seconds      float64       `json:"duration_s"`
	ROM          string        `json:"rom"`
	Serial       string        `json:"serial"`
	Lot          string        `json:"lot"`
	Operator     string        `json:"operator"`
	Station      string        `json:"station"`
	Fixture      string        `json:"fixture"`
	Recipe       string        `json:"recipe"`
	RecipeHash   string        `json:"recipe_hash"`
	Tool         string        `json:"tool_version"`
	Simulated    bool          `json:"simulated"`
	Before       string        `json:"eeprom_before_hex"`
	After        string        `json:"eeprom_after_hex"`
	Measurements []Measurement `json:"measurements"`
	Outcome      Outcome       `json:"outcome"`
	Cause        string        `json:"cause"` // a short category
	Reason       string        `json:"reason"`
	Attempt      int           `json:"attempt"` // 1, or more for rework
}

// Limits on text, in characters. PostgreSQL cannot index long values.
const (
	longestName = 200
	longestText = 20000
)

// storable returns text that both databases accept, since one record that the
// server refused would hold up all behind it.
func storable(s string, longest int) string {
	runes := []rune(strings.ReplaceAll(s, "\x00", "\uFFFD"))
	return string(runes[:min(len(runes), longest)])
}

// fold gives the form in which serial numbers and lots are compared.
func fold(s string) string { return strings.ToUpper(strings.TrimSpace(storable(s, longestName))) }

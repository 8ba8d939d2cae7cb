package records

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"
)

const recordColumns = `id, started_us, seconds, rom, serial, lot, operator, station, fixture, recipe, recipe_hash,
	tool, simulated, eeprom_before, eeprom_after, measurements, outcome, cause, reason, attempt`

// upsertRecord can be repeated without harm: a record has one row, and a finished one never changes.
var upsertRecord = func() string {
	const columns = recordColumns + `, serial_key, lot_key, words, unsent`
	var values, updates []string
	for i, column := range strings.Split(columns, ",") {
		values = append(values, fmt.Sprintf("$%d", i+1))
		updates = append(updates, column+" = excluded."+strings.TrimSpace(column))
	}
	return `INSERT INTO records (` + columns + `) VALUES (` + strings.Join(values, ", ") + `) ON CONFLICT (id) DO UPDATE SET ` +
		strings.Join(updates[1:], ", ") + ` WHERE records.outcome = 'unfinished'`
}()

// put stores r, and reports false if it was finished already.
func put(ctx context.Context, db querier, r *Record, unsent bool) (bool, error) {
	measurements, err := json.Marshal(append([]Measurement{}, r.Measurements...))
	if err != nil {
		return false, err
	}
	seconds := 0.0
	if finite(&r.Seconds) != nil {
		seconds = r.Seconds
	}
	name := func(s string) string { return storable(s, longestName) }
	long := func(s string) string { return storable(s, longestText) }
	words := strings.ToUpper(long(strings.Join([]string{r.ID, r.ROM, r.Serial, r.Lot, r.Operator, r.Station, r.Recipe, r.Cause, r.Reason}, "\n")))
	return changes(ctx, db, upsertRecord, r.ID, r.Started.UnixMicro(), seconds, fold(r.ROM), name(r.Serial), name(r.Lot), name(r.Operator),
		name(r.Station), name(r.Fixture), name(r.Recipe), name(r.RecipeHash), name(r.Tool), r.Simulated, long(r.Before), long(r.After),
		string(measurements), string(r.Outcome), name(r.Cause), long(r.Reason), r.Attempt, fold(r.Serial), fold(r.Lot), words, unsent)
}

// selectRecords returns the records that the clauses after FROM pick.
func selectRecords(ctx context.Context, db querier, clauses string, args ...any) ([]Record, error) {
	type row struct {
		Record
		started      int64
		measurements []byte
	}
	rows, err := collect(ctx, db, func(r *row) []any {
		return []any{
			&r.ID, &r.started, &r.Seconds, &r.ROM, &r.Serial, &r.Lot, &r.Operator, &r.Station, &r.Fixture, &r.Recipe, &r.RecipeHash,
			&r.Tool, &r.Simulated, &r.Before, &r.After, &r.measurements, &r.Outcome, &r.Cause, &r.Reason, &r.Attempt,
		}
	}, `SELECT `+recordColumns+` FROM records `+clauses, args...)
	found := make([]Record, len(rows))
	for i, r := range rows {
		r.Started = time.UnixMicro(r.started)
		if err := json.Unmarshal(r.measurements, &r.Measurements); err != nil {
			return nil, fmt.Errorf("the measurements of record %s are damaged: %w", r.ID, err)
		}
		found[i] = r.Record
	}
	return found, err
}

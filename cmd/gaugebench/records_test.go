package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/records"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

func userWithRecords(t *testing.T) user {
	u := newUser(t)
	store, err := records.Open(t.Context(), records.Options{DataDir: u.data})
	if err != nil {
		t.Fatal(err)
	}
	defer store.Close()
	const rom = "32-FB-0F-12-00-00-00-B4"
	for i, r := range []records.Record{
		{ROM: rom, Outcome: records.Fail, Cause: "shunt"},
		{ROM: rom, Serial: "SN1", Outcome: records.Pass},
		{ROM: "other", Serial: "=SN2", Outcome: records.Pass},
		{ROM: "virtual", Simulated: true, Outcome: records.Fail},
	} {
		outcome := r.Outcome
		r.Started = time.Date(2026, 3, 1+i, 12, 0, 0, 0, time.Local)
		r.Measurements = []records.Measurement{{Name: "gain", Value: 1 + float64(i)/100, Low: new(0.9), High: new(1.1), Passed: true}}
		if err = store.Begin(t.Context(), &r); err == nil {
			r.Outcome = outcome
			err = store.Finish(t.Context(), &r)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return u
}

func TestRecordsCommands(t *testing.T) {
	u := userWithRecords(t)
	u.run(0, "records").says("SN1", "FAIL (simulated)")
	u.json(0, "records", "--to", "2026-03-02", "--limit", "1").is("records.0.serial", "SN1").is("more", true)
	u.json(0, "records", "list", "--rom", "32.FB0F12000000", "--outcome", "FAIL").is("records.0.cause", "shunt")
	u.run(0, "records", "show", "sn1").says("Attempt 1: FAIL", "Attempt 2: PASS", "gain 1.01 0.9 1.1 pass")
	u.run(2, "records", "show", "SN9").says("--search")
	u.run(2, "records", "list", "--from", "03/02/2026").says("year first")
	u.run(2, "records", "reprot").says(`did you mean "report"`)
	u.run(2, "records", "sync").says("--records")
	u.json(0, "records", "report").is("simulated", false).is("first_pass_yield_pct", 50.0).is("final_yield_pct", 100.0).near("measurements.0.cpk", 4.007, 0.001)
	u.run(0, "records", "report", "--simulated").says("SIMULATED", "0 of 1 packs", "Report:")

	u.run(0, "records", "export").says("id,started", "'=SN2")
	path := u.file("notes.csv", "mine")
	u.run(2, "records", "export", "-o", path).says("--yes")
	u.json(0, "records", "export", "-o", path, "--yes").is("count", 4.0)
	u.json(0, "records", "export", "-o", path, "--real").is("count", 3.0)
}

func TestRecordsKeepThePasswordToThemselves(t *testing.T) {
	u, trace := userWithRecords(t), filepath.Join(t.TempDir(), "trace")
	url := fmt.Sprintf("postgres://ana:hunter2@127.0.0.1:%d/packs", testenv.FreePort(t))
	outputs := []output{u.json(3, "records", "sync", "--records", url, "--trace", trace).is("unsent", 4.0), u.run(2, "records", url)}
	t.Setenv("GAUGEBENCH_RECORDS", url)
	outputs = append(outputs, u.run(0, "records").says("cannot be reached", "SN1"), u.run(0, "records", "--help"))
	header, err := os.ReadFile(trace)
	if err != nil {
		t.Fatal(err)
	}
	for _, out := range append(outputs, output{t: t, stdout: string(header)}.says("ana:***@")) {
		if strings.Contains(out.stdout+out.stderr, "hunter2") {
			t.Errorf("the password is in %s%s", out.stdout, out.stderr)
		}
	}
}

package main

import (
	"os"
	"strings"
	"testing"
)

func onMonitor(args ...string) []string {
	return append(append([]string{"ds2436"}, args...), "--bus", "sim")
}

func TestDS2436PagesLockAndRestore(t *testing.T) {
	u := newUser(t)
	u.run(0, onMonitor("read")...).says("SIMULATED", "DS2436 1B-", "page 1 is unlocked")
	u.json(0, onMonitor("read")...).is("simulated", true).near("voltage_v", 4.1, 0.15).near("temperature_c", 25, 0.1)

	u.run(2, onMonitor("page", "1", "--text", "SN-1")...).says("--yes")
	u.json(0, onMonitor("page", "1", "--text", "SN-1", "--dry-run")...).is("changed", false).is("differences.0.name", "page 1")
	u.json(0, onMonitor("page", "1")...).is("text", "")
	u.json(0, onMonitor("page", "1", "--text", "SN-1", "-y")...).is("changed", true).is("verified", true).is("simulated", true)
	u.json(0, onMonitor("page", "1", "--hex", "53 4e 2d 31")...).is("changed", false).is("verified", true)
	u.run(0, onMonitor("page", "3", "--hex", "FF", "-y")...).says("SRAM")

	backup := u.json(0, onMonitor("lock", "-y")...).text("backup")
	u.run(1, onMonitor("page", "1", "--text", "SN-2", "-y")...).says("unlock it first")
	u.run(0, onMonitor("page", "2", "--text", "lot 7", "-y")...)
	u.json(0, onMonitor("page", "1")...).is("text", "SN-1").is("locked", true)
	u.run(0, onMonitor("unlock", "-y")...)
	u.run(0, onMonitor("page", "1", "--text", "SN-2", "-y")...)

	u.run(0, onMonitor("restore", backup, "-y")...)
	u.json(0, onMonitor("read")...).is("page1_hex", "534E2D31"+strings.Repeat("00", 20)).is("page2_hex", "0000000000000000").is("page3_hex", "FF00000000000000")
}

func TestDS2436Counter(t *testing.T) {
	u := newUser(t)
	u.run(0, onMonitor("counter", "increment", "-y")...)
	u.json(0, onMonitor("counter", "increment", "-y")...).is("differences.0.to", "2")
	backup := u.json(0, onMonitor("counter", "reset", "-y")...).text("backup")
	u.json(0, onMonitor("restore", backup, "-y")...).is("changed", false)
	u.json(0, onMonitor("counter")...).is("cycles", 0.0)
	u.run(0, onMonitor("restore", backup, "--counter", "-y")...)
	u.json(0, onMonitor("counter")...).is("cycles", 2.0)
}

func TestDS2436RefusesBadInput(t *testing.T) {
	u := newUser(t)
	u.run(2, onMonitor("page", "0")...).says("1, 2 or 3")
	u.run(2, onMonitor("page", "one")...).says("1, 2 or 3")
	u.run(2, onMonitor("page", "2", "--text", "nine long", "-y")...).says("page 2", "do not fit")
	u.run(2, onMonitor("page", "2", "--text", "a", "--hex", "61", "-y")...)
	u.run(2, onMonitor("counter", "5")...).says("increment or reset")

	gauge := u.json(0, "eeprom", "write", "lishen-sp0405ac", "--bus", "sim", "-y")
	u.run(2, onMonitor("read", "--rom", gauge.text("rom"))...).says("not a DS2436")
	u.run(2, onMonitor("restore", gauge.text("backup"), "-y")...).says("not the backup of a DS2436")

	written := u.json(0, onMonitor("counter", "increment", "-y")...)
	saved, err := os.ReadFile(written.text("backup"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ from, to, says string }{
		{written.text("rom"), gauge.text("rom"), "a backup of this chip"},
		{`"cycles"`, `"cycle"`, "cycle"},
		{`"page2_hex": "00`, `"page2_hex": "`, "16 hex digits"},
	} {
		u.run(2, onMonitor("restore", u.file("b.json", strings.Replace(string(saved), c.from, c.to, 1)), "--counter", "-y")...).says(c.says)
	}
}

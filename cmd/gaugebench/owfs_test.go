package main

import (
	"context"
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

// owfs is an owserver on loopback, with the emulated adapter to itself.
type owfs struct {
	t       *testing.T
	address string
}

func withOWFS(t *testing.T, kind, pty string, use func(owfs)) {
	t.Helper()
	o := owfs{t, fmt.Sprintf("127.0.0.1:%d", testenv.FreePort(t))}
	adapter := map[string]string{"ds2480b": "--device=", "uart": "--passive="}[kind] + pty
	server := exec.Command(testenv.Program(t, "owserver", "owserver"), "-c", "/dev/null", "--foreground", "--nozero", "-p", o.address, adapter)
	rigtest.Must(t, server.Start())
	defer func() { _ = server.Process.Kill(); _ = server.Wait() }() // being killed is its error
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(100 * time.Millisecond) {
		if listing, _ := o.try("owdir", "/uncached"); strings.Contains(listing, "/32.") && strings.Contains(listing, "/1B.") {
			break
		} else if time.Now().After(deadline) {
			t.Fatalf("owserver lists %q", listing)
		}
	}
	use(o)
}

func (o owfs) try(tool string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(o.t.Context(), 30*time.Second)
	defer cancel()
	out, err := exec.CommandContext(ctx, testenv.Program(o.t, tool, "ow-shell"), append([]string{"-s", o.address}, args...)...).CombinedOutput()
	return strings.TrimSpace(string(out)), err
}

func (o owfs) do(tool string, args ...string) string {
	o.t.Helper()
	out, err := o.try(tool, args...)
	if err != nil {
		o.t.Fatalf("%s %v: %v: %s", tool, args, err, out)
	}
	return out
}

func (o owfs) starts(want string, args ...string) {
	o.t.Helper()
	if got := o.do("owread", args...); !strings.HasPrefix(got, want) {
		o.t.Errorf("OWFS reads %v as %q, not %q", args, got, want)
	}
}

func (o owfs) near(path string, scale float64, want any, within float64) {
	o.t.Helper()
	got, err := strconv.ParseFloat(o.do("owread", path), 64)
	if err != nil || math.Abs(got*scale-want.(float64)) > within {
		o.t.Errorf("OWFS reads %s as %v, and gaugebench as %v: %v", path, got*scale, want, err)
	}
}

func owfsName(rom string) string { return rom[:2] + "." + strings.ReplaceAll(rom[3:20], "-", "") }

func TestOWFSAgrees(t *testing.T) {
	testenv.Program(t, "owserver", "owserver")
	t.Parallel()
	for _, kind := range []string{"ds2480b", "uart"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			u, pty := newUser(t), serve(t).text(kind)
			ours := func(args ...string) output {
				t.Helper()
				return u.json(0, append(args, "--bus", kind+":"+pty, "--yes")...)
			}
			ours("eeprom", "write", lishen)
			ours("eeprom", "user", "--text", "from gaugebench")
			ours("ds2436", "page", "1", "--text", "first page")
			ours("ds2436", "page", "2", "--hex", "E3 01 02 03 04 05 06 E3")
			ours("gauge", "acr", "100 mAh", "--cell", lishen)
			read := ours("read", "--cell", lishen)
			gaugeROM := read.text("devices.0.rom")
			gauge, monitor := "/uncached/"+owfsName(gaugeROM), "/"+owfsName(read.text("devices.1.rom"))

			withOWFS(t, kind, pty, func(o owfs) {
				o.starts(thesisHex, "--hex", "--start=98", "--size=22", gauge+"/memory")
				o.starts("from gaugebench", "--start=32", "--size=15", gauge+"/memory")
				o.near(gauge+"/volt", 1, read.get("devices.0.voltage_v"), 0.005)
				o.near(gauge+"/temperature", 1, read.get("devices.0.temperature_c"), 0.13)
				o.near(gauge+"/vis", 1000/0.22, read.get("devices.0.current_ma"), 0.1)
				o.near(gauge+"/volthours", 1000/0.22, 100.0, 0.05)
				o.near("/uncached"+monitor+"/volts", 1, read.get("devices.1.voltage_v"), 0.011)
				o.near("/uncached"+monitor+"/temperature", 1, read.get("devices.1.temperature_c"), 0.1)
				o.starts("first page", monitor+"/pages/page.0") // OWFS gives no pages under /uncached
				o.starts("E3010203040506E3", "--hex", monitor+"/pages/page.1")

				o.do("owwrite", "--hex", "--start=98", gauge+"/memory", datasheetHex)
				// OWFS neither starts its copy nor waits for it, and a pty is quick enough to lose the next write in it.
				o.do("owread", gauge+"/volt")
				time.Sleep(20 * time.Millisecond)
				o.do("owwrite", "--start=32", gauge+"/memory", "written by OWFS.")
				o.do("owwrite", gauge+"/PIO", "1")
				o.do("owwrite", monitor+"/pages/page.0", "OWFS wrote this one page")
				o.do("owwrite", monitor+"/pages/page.1", "and this")
				o.do("owwrite", monitor+"/counter/increment", "1")
			})
			ours("eeprom", "dump").is("model_hex", datasheetHex)
			ours("eeprom", "user").is("user_text", "written by OWFS.")
			ours("ds2436", "page", "1").says("OWFS wrote this one page")
			ours("ds2436", "page", "2").says("and this")
			ours("read").is("devices.0.pio", false).is("devices.1.cycles", 1.0)
		})
	}
}

const datasheetHex = "0C80D7149A1E08320D320F1C262707101E120205050A"

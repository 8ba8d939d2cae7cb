package tui

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gaugebench/gaugebench/calibrate"
	"github.com/gaugebench/gaugebench/internal/fault"
)

const calGain, calTempco = 1, 3

func TestCalibrationViews(t *testing.T) {
	for name, arrange := range map[string]func(*calibration){
		"choice":         func(*calibration) {},
		"no_instruments": func(c *calibration) { c.prepare(calTempco, nil) },
		"running": func(c *calibration) {
			c.stage, c.steps = calRunning, []string{"Measuring at no current", "Measuring at 70 mA"}
		},
		"passed": func(c *calibration) {
			c.stage, c.outcome = calEnded, calOutcome{before: "1.0000", after: "0.9795", simulated: true, Result: calibrate.Result{
				ErrorBefore: 2.1, ErrorAfter: 0.01, Uncertainty: 0.087, Tolerance: 1, Verdict: "pass", Certificate: "certificates/gain.html",
			}}
		},
		"faulty_board": func(c *calibration) {
			c.stage, c.chosen, c.outcome = calEnded, 0, calOutcome{err: fault.Failedf("the self-test failed"), findings: []calibrate.Finding{
				{Name: "presence", Passed: true, Measured: "answers"}, {Name: "voltage", Measured: "0 V", Suspect: "VIN"},
			}}
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := &calibration{session: testSession(t, Config{Station: "sim", Cell: cellExample}), chosen: calGain}
			arrange(c)
			requireGolden(t, c.session, c)
		})
	}
}

// calDrive goes to the settings of a procedure.
func calDrive(t *testing.T, procedure int, speed float64) *driver {
	t.Helper()
	d := drive(t, Config{Station: "sim", Speed: speed}).press("3")
	for range procedure {
		d.press("down")
	}
	return d.press("enter").sees(calProcedures[procedure].name + ": connect and set")
}

func TestCalibrationSelfTest(t *testing.T) {
	calDrive(t, 0, 0).press("s").sees("PASS The board passed every check", "simulated")
}

func TestCalibrationOfGainLeavesACertificate(t *testing.T) {
	d := calDrive(t, calGain, 0)
	d.press("end", "enter", "ctrl+u", "0 %", "enter", "s").sees("Tolerance: it must be more than zero")
	d.press("enter", "ctrl+u", "0,001 %", "enter", "s").sees("INCONCLUSIVE")
	d.press("enter", "enter", "ctrl+u", "1%", "enter", "s").sees("Write this", "RSGAIN").press("n").sees("STOPPED", "nothing was written")
	d.press("enter", "s").sees("Write this").press("y").sees("PASS", "Before", "After", "Uncertainty ±", "Certificate:")
	if files, _ := os.ReadDir(filepath.Join(d.config.DataDir, "certificates")); len(files) != 4 {
		t.Errorf("two certificates, each as HTML and JSON, are not %v", files)
	}
}

func TestCalibrationOfOffsetAndTempco(t *testing.T) {
	for _, procedure := range []int{2, calTempco} {
		d := calDrive(t, procedure, 0)
		d.press("s").sees("Write this", calProcedures[procedure].register).press("y").sees("PASS", "Certificate:")
	}
}

func TestCalibrationWithAHandheldMeter(t *testing.T) {
	d := calDrive(t, calGain, 0).press("right").sees("Meter's accuracy")
	d.press("s").sees("What current does the meter show").press("70,0", "enter")
	d.sees("Write this").press("y").sees("What current").press("70", "enter").sees("PASS")
}

func TestCalibrationStoppedWithAResistorAsksToDisconnectIt(t *testing.T) {
	d := calDrive(t, calGain, 0).press("left").sees("leave this end open")
	d.press("s").sees("Connect a load").press("enter").sees("What current").press("esc")
	d.sees("DISCONNECT THE LOAD").press("enter").sees("STOPPED")
}

func TestCalibrationKeepsAskingToDisconnectAfterAllOff(t *testing.T) {
	d := calDrive(t, calGain, 0).press("left", "s").sees("Connect a load").press("f12").sees("DISCONNECT THE LOAD")
	d.press("f12").sees("Switching everything off", "DISCONNECT THE LOAD").press("enter").sees("Everything is off", "STOPPED")
}

func TestCalibrationQuitWithAResistorConnectedSaysSo(t *testing.T) {
	c := &calibration{session: testSession(t, Config{Station: "sim"})}
	c.prepare(calGain, nil)
	c.begin()
	for c.question == nil {
		<-c.posts.filled
		for _, f := range c.posts.take() {
			f()
		}
	}
	if err := c.close(); fault.KindOf(err) != fault.Safety {
		t.Errorf("it closed with %v", err)
	}
}

func TestCalibrationStops(t *testing.T) {
	calDrive(t, calGain, 1).press("s").sees("Measuring at no current").press("x").sees("STOPPED")
}

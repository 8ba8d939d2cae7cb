package datalog

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestEveryWayOfSavingGivesTheSameFigures(t *testing.T) {
	swap := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	above := func(s string) func(string) string { return func(log string) string { return s + log } }
	encode := func(e encoding.Encoding) func(string) string {
		return func(log string) string {
			out, err := e.NewEncoder().String(log)
			if err != nil {
				t.Error(err)
			}
			return out
		}
	}
	utf16, european := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), swap(",", ";", ".", ",")
	title := above("Cell 7\nTime, voltage and current at 25 °C\n\n")
	forms := map[string]func(string) string{
		"plain":             above(""),
		"BOM":               above("\ufeff"),
		"UTF-16":            utf16,
		"UTF-16 BE, no BOM": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":      encode(charmap.Windows1252),
		"CRLF":              swap("\n", "\r\n"),
		"CR":                swap("\n", "\r"),
		"blank lines":       swap("\n", "\n,,,\n"),
		"semicolons":        swap(",", ";"),
		"tabs":              swap(",", "\t"),
		"decimal commas":    european,
		"quoted commas": func(s string) string {
			return strings.TrimSuffix(`"`+swap(",", `","`, ".", ",", "\n", "\"\n\"")(s), `"`)
		},
		"minus sign":   swap("-", "−"),
		"capitals":     strings.ToUpper,
		"title":        title,
		"row of units": swap(plainHeader, "Time,Voltage,Current,Temperature\ns,V,A,°C\n"),
		"symbols":      swap(plainHeader, "t[s],U[V],I[A],T[°C]\n"),
		"summary":      func(s string) string { return s + "Total,1500 mAh\n" },
		"gzip":         gzipped,
		"all at once":  func(s string) string { return gzipped(utf16(title(european(s)))) },
	}
	for name, form := range forms {
		for _, sign := range []polarity{dischargeNegative, dischargePositive} {
			t.Run(name+"/"+sign.String(), func(t *testing.T) {
				isDrain(t, only(t, save(t, form(plainHeader+body(sign, restFull, drain, restEmpty, refill))), Options{}))
			})
		}
	}
}

func isDrain(t *testing.T, d Discharge) {
	t.Helper()
	near(t, "start", d.Start, 60, 0)
	near(t, "end", d.End, 3660, 0)
	near(t, "mAh", d.MilliAmpHours, 1500, 1e-6)
	near(t, "Wh", d.WattHours, 1.5*3.55, 1e-4)
	near(t, "mean A", d.MeanAmps, 1.5, 1e-9)
	near(t, "end V", d.EndVolts, 3, 0)
	near(t, "°C", d.MeanCelsius, 25.5, 1e-9)
}

func TestUnitsAreConverted(t *testing.T) {
	d := only(t, save(t, "time_min,voltage_mv,current_ma,temp_f\n0,4100,-500,77\n30,3600,-500,77\n60,3100,-500,77\n"), Options{})
	near(t, "mAh", d.MilliAmpHours, 500, 1e-9)
	near(t, "Wh", d.WattHours, 1.8, 1e-9)
	near(t, "°C", d.MeanCelsius, 25, 1e-9)
}

func TestAmbiguousLogNamesTheFlagThatSettlesIt(t *testing.T) {
	rows := body(dischargeNegative, restFull, drain)
	for _, c := range []struct {
		name, log, flag string
		settled         Options
	}{
		{"no unit", "Time (s),Voltage (V),Current,Temp (C)\n" + rows, "--current-unit", Options{CurrentUnit: "A"}},
		{"two voltages", "Time (s),Voltage (V),Current (A),Voltage (V)\n" + rows, "--voltage-column", Options{VoltageColumn: "2"}},
		{"flat voltage", plainHeader + body(dischargePositive, step{3600, -1.5, 3.3, 3.3}), "--discharge-sign", Options{DischargeSign: "positive"}},
		{"BDF with the wrong sign", bdfHeader + body(dischargePositive, restFull, drain, refill), "--discharge-sign", Options{DischargeSign: "positive"}},
		{"thousands", "Time (s);U (mV);I (mA)\n0;4,100;-1,500\n3,600;3,000;-1,500\n", "--decimal", Options{Decimal: "point"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			path := save(t, c.log)
			refused(t, path, Options{}, c.flag)
			near(t, "mAh", only(t, path, c.settled).MilliAmpHours, 1500, 1e-6)
		})
	}
}

func TestBadFilesAreRefusedWithTheCause(t *testing.T) {
	rows := body(dischargeNegative, drain)
	packed := gzipped(plainHeader + rows)
	for name, c := range map[string]struct{ log, want string }{
		"empty":          {"", "is empty"},
		"only a BOM":     {"\ufeff\r\n", "is empty"},
		"only a header":  {plainHeader, "no rows"},
		"no header":      {rows, "no header"},
		"no current":     {"Time (s),Voltage (V)\n0,4.1\n", "--current-column"},
		"picture":        {"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x01\x00", "binary"},
		"zeros":          {strings.Repeat("\x00", 9000), "binary"},
		"workbook":       {"PK\x03\x04\x14\x00", "workbook"},
		"cut gzip":       {packed[:len(packed)/2], "incomplete gzip"},
		"word in a cell": {plainHeader + "0,4.1,-1,25\n10,oops,-1,25\n20,4.0,-1,25\n", "line 3"},
		"short row":      {plainHeader + "0,4.1,-1,25\n10,4.05\n20,4.0,-1,25\n", "line 3"},
		"overload code":  {plainHeader + "0,4.1,-1,25\n10,4.05,9.9E37,25\n20,4.0,-1,25\n", "too large"},
		"clock restarts": {plainHeader + rows + rows, "time goes back"},
		"long line":      {plainHeader + strings.Repeat("x", maxLineBytes+1), "64 KiB"},
		"wide line":      {plainHeader + strings.Repeat("1,", maxColumns+1), "1000 columns"},
	} {
		t.Run(name, func(t *testing.T) { refused(t, save(t, c.log), Options{}, c.want) })
	}
	refused(t, t.TempDir(), Options{}, "is a folder")
}

func TestLogCutAnywhereInItsLastRowLosesOnlyThatRow(t *testing.T) {
	log := plainHeader + body(dischargeNegative, restFull, drain)
	for end := strings.LastIndex(log[:len(log)-1], "\n") + 2; end < len(log)-1; end++ {
		a := analyzed(t, save(t, log[:end]), Options{}, 1)
		near(t, "mAh", a.Discharges[0].MilliAmpHours, 1500*3590.0/3600, 1e-6)
		noted(t, a, "cut short")
	}
}

func TestBadFlagsAreRefused(t *testing.T) {
	path := save(t, plainHeader+body(dischargeNegative, drain))
	refused(t, path, Options{DischargeSign: "down"}, "give negative or positive")
	refused(t, path, Options{TimeUnit: "V"}, "--time-unit")
	refused(t, path, Options{VoltageColumn: "Voltge (V)"}, "did you mean")
}

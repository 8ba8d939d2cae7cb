package datalog

import (
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func addSeeds(f *testing.F) {
	for _, seed := range []string{
		plainHeader + "0,4.1,-1,25\n10,4.0,-1,25\n20,3.0,-1,25\n",
		gzipped(bdfHeader + "0,4.1,-1,25\n10,4.0,-1,\n"),
		"Title\nStep;State;Time;U;I\n;;;[V];[mA]\n1;D;0d 00:00:5,05;4,1;10\n1;D;0d 01:00:00;3,1;10\n2;C;0:0:1;3,5;10\n2;C;1:0:1;4,2;10\n",
		"Date\tVolts\tAmps\n01/02/2024 11:00:00 PM\t4.1\t-1\n02/02/2024 1:00:00 AM\t\"3.0\"\t-1\n",
		"Cycle,Ah\n,Time (s),Volts,Amps\n1,0.5\n,0,4.1,-1\n,60,3.9,-1\n",
		workbook(f, plainHeader+"0,4.1,-1,25\n10,4.0,-1,25"),
	} {
		f.Add(seed)
	}
}

func FuzzAnalyze(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, content string) {
		a, err := Analyze(save(t, content), Options{})
		if err != nil && fault.KindOf(err) != fault.Input {
			t.Fatalf("%v is no input error", err)
		}
		for _, d := range a.Discharges {
			if !(d.MilliAmpHours > 0 && d.End >= d.Start) || math.IsInf(d.MilliAmpHours, 0) {
				t.Fatalf("%+v is no discharge", d)
			}
		}
	})
}

func FuzzReadTable(f *testing.F) {
	addSeeds(f)
	f.Fuzz(func(t *testing.T, content string) {
		table, err := ReadTable(save(t, content), 100)
		if err != nil {
			return
		}
		for _, row := range table.Rows {
			if len(row.Cells) != len(table.Header) {
				t.Fatalf("%q does not fit the header %q", row.Cells, table.Header)
			}
		}
	})
}

// The fast paths must agree with the general ones wherever they answer.
func FuzzFastPaths(f *testing.F) {
	for _, seed := range []string{"1,-2.50,,a b\r\n345678901", "\xac\xa2,\"a,b\"\n345678901", "1;2\r3\n345678901", "-0.125", "1.", ".5", "1..2", "1.2.3", "-", "999999999999999"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, separator := range (source{}).separators() {
			fast, general := records{separator: separator}, records{separator: separator}
			advance := fast.splitPlain(data)
			if want, _, _ := general.splitAny(data, true); advance > 0 && (advance != want || !reflect.DeepEqual(fast, general)) {
				t.Errorf("%d bytes as %q, want %d as %q", advance, fast.cells, want, general.cells)
			}
		}
		if got, ok := parsePlain(data, '.'); ok {
			if want, err := strconv.ParseFloat(string(data), 64); err != nil || got != want {
				t.Errorf("got %v, want %v, %v", got, want, err)
			}
		}
	})
}

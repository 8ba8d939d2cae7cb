package datalog

import (
	"archive/zip"
	"bytes"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// workbook saves each text, whose cells are set apart by commas, as a sheet.
func workbook(t testing.TB, sheets ...string) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	for i, sheet := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		check(err)
		for row, line := range strings.Split(sheet, "\n") {
			cells := strings.Split(line, ",")
			check(book.SetSheetRow(name, fmt.Sprint("A", row+1), &cells))
		}
	}
	out, err := book.WriteToBuffer()
	check(err)
	return out.String()
}

func TestTableSavedInManyWays(t *testing.T) {
	const plain = "State,Current (mA),Note\nsleep,0.25,\nradio,12.5,sends\n"
	for name, content := range map[string]string{
		"plain":       plain,
		"European":    "State;Current (mA);Note\r\nsleep;0,25;\r\n;;\r\nradio;12,5;sends\r\n",
		"title":       "\ufeffSensor node, second board\n\n# in mA\n" + plain,
		"off the top": workbook(t, "\n,Sensor node\n,"+strings.ReplaceAll(plain, "\n", "\n,")),
		"gzip":        gzipped(strings.ReplaceAll(plain, ",", "\t")),
	} {
		path := save(t, content)
		table, err := ReadTable(path, 2)
		if err != nil || len(table.Rows) != 2 {
			t.Fatalf("%s: got %+v, error %v", name, table, err)
		}
		if want := []string{"State", "Current (mA)", "Note"}; !reflect.DeepEqual(table.Header, want) || !reflect.DeepEqual(PeekHeader(path), want) {
			t.Errorf("%s: the header is %q, and peeked %q", name, table.Header, PeekHeader(path))
		}
		if x, err := table.Number(table.Rows[1].Cells[1]); x != 12.5 || err != nil {
			t.Errorf("%s: got %g, error %v", name, x, err)
		}
		if _, err := ReadTable(path, 1); err == nil {
			t.Errorf("%s: no limit on rows", name)
		}
	}
}

func TestTableRefusesAnAmbiguousNumber(t *testing.T) {
	table, err := ReadTable(save(t, "mA;minutes\n5;1,500\n"), 10)
	if err != nil {
		t.Fatal(err)
	}
	for _, cell := range []string{"1,500", "", "soon"} {
		if x, err := table.Number(cell); err == nil {
			t.Errorf("%q gave %g", cell, x)
		}
	}
}

func TestLogIsFoundAmongSheets(t *testing.T) {
	log := plainHeader + body(dischargeNegative, restFull, drain)
	isDrain(t, only(t, save(t, workbook(t, "Operator,Kim", log)), Options{}))
	twice := save(t, workbook(t, log, log))
	refused(t, twice, Options{}, "--sheet")
	isDrain(t, only(t, twice, Options{Sheet: "sheet2"}))
	refused(t, twice, Options{Sheet: "Data"}, `"Sheet1"`)
}

func TestWorkbookThatUnpacksTooFarIsRefused(t *testing.T) {
	for part, want := range map[string]string{"xl/worksheets/sheet1.xml": "1 GiB", "xl/sharedStrings.xml": "64 MiB"} {
		size := uint64(maxSharedBytes + 1)
		if strings.Contains(part, "sheet1") {
			size = maxFileBytes + 1
		}
		var b bytes.Buffer
		w := zip.NewWriter(&b) // a buffer cannot fail
		_, _ = w.Create("xl/workbook.xml")
		_, _ = w.CreateRaw(&zip.FileHeader{Name: part, Method: zip.Deflate, UncompressedSize64: size})
		_ = w.Close()
		refused(t, save(t, b.String()), Options{}, want)
	}
}

func TestTableOfOneColumn(t *testing.T) {
	for content, want := range map[string]string{
		"time_s\n#note\n#DIV/0!\n#NV\n1.5\n": "[time_s] [{3 [#DIV/0!]} {4 [#NV]} {5 [1.5]}]",
		"time_s,\n1,\n2,\n":                  "[time_s] [{2 [1]} {3 [2]}]",
		"Requests\ntime_s\n1,5\n2\n":         "[time_s] [{3 [1,5]} {4 [2]}]",
		"sep=,\ntime_s\n1\n2\n":              "[time_s] [{3 [1]} {4 [2]}]",
	} {
		table, err := ReadTable(save(t, content), 10)
		if err != nil {
			t.Errorf("%q: %v", content, err)
		} else if got := fmt.Sprint(table.Header, table.Rows); got != want {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

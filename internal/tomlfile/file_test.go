package tomlfile

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
)

const sample = `format = 1
name = "Café"
offsets = [-1.5, 2]
[load]
max_current = "250 µA"
on = true
count = 3
`

// summarise reads a file of the sample's shape.
func summarise(data string) (summary string, warnings []string, err error) {
	f, err := Parse("f.toml", []byte(data), "sample", 1)
	if err != nil {
		return "", nil, err
	}
	var offsets []float64
	for _, item := range f.Get("offsets").List() {
		offsets = append(offsets, item.Number())
	}
	load := f.Get("load").Table()
	summary = fmt.Sprintf("%s %v %g %t %d", f.Get("name").Text(), offsets,
		units.MilliAmps(load.Get("max_current").Current()), load.Get("on").Bool(), load.Get("count").Int())
	return summary, f.Warnings(), f.Err()
}

func edited(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func TestFilesAsPeopleSaveThem(t *testing.T) {
	saved := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(sample)
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	for name, data := range map[string]string{
		"plain":           sample,
		"byte-order mark": "\ufeff" + sample,
		"CRLF":            edited("\n", "\r\n") + "\x1a",
		"CR":              edited("\n", "\r"),
		"UTF-16 LE":       saved(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 BE":       saved(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked": saved(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"Windows-1252":    saved(charmap.Windows1252),
		"stray byte":      edited(`"Café"`, "\"Café\" # \xe9"),
		"word processor":  edited(`"Café"`, "“Café”", " = ", "\u00a0= ", "-1.5", "−1.5"),
		"key spelling":    edited("max_current", "Max-Current", "[load]", "[LOAD]"),
		"decimal comma":   edited("-1.5", `"-1,5"`, "250 µA", "0,25mA"),
		"dotted keys":     edited("[load]\n", "load.", "\non", "\nload.on", "\ncount", "\nload.count"),
	} {
		got, warnings, err := summarise(data)
		if want := "Café [-1.5 2] 0.25 true 3"; err != nil || got != want {
			t.Errorf("%s: got %q, %v; want %q", name, got, err, want)
		}
		if guessed := name == "Windows-1252" || name == "stray byte"; guessed != (len(warnings) > 0) {
			t.Errorf("%s: warnings %q", name, warnings)
		}
	}
}

func TestOneMistakeGivesOneMessage(t *testing.T) {
	for _, c := range []struct{ data, place, advice string }{
		{"# nothing\n", "f.toml: ", "it is empty"},
		{"PK\x03\x04\x00\x00", "f.toml: ", "not a text file"},
		{sample + strings.Repeat("#", MaxSize), "f.toml: ", "1024 KiB"},
		{edited("format = 1\n", ""), "f.toml: format", "put format = 1"},
		{edited("format = 1", "format = 2\nnovelty = 1"), "f.toml:1: format", "upgrade"},
		{edited(`"Café"`, `"Café`), "f.toml:2: name", "close the quotes"},
		{edited(`"Café"`, `"C:\new"`), "f.toml:2: name", "single quotes"},
		{edited("-1.5", "nan"), "f.toml:3: offsets[1]", "not a usable number"},
		{edited("-1.5", `"1,500"`), "f.toml:3: offsets[1]", "1500 or 1.500"},
		{edited("max_current", "max_curent"), "f.toml:5: load.max_curent", "did you mean max_current?"},
		{edited(`"250 µA"`, "250"), "f.toml:5: load.max_current", "no unit"},
		{edited(`"250 µA"`, "250 mA"), "f.toml:5: max_current", "in quotes"},
		{edited("µA", "V"), "f.toml:5: load.max_current", "not a current"},
		{edited("µ", "\xa6\xcc"), "f.toml:5: load.max_current", "save the file as UTF-8"}, // GBK
		{edited("Café", "\x95\x5c"), "f.toml:2: name", "save the file as UTF-8"},          // Shift JIS
		{"```toml\n" + sample + "```\n", "f.toml:1: ", "remove the ``` lines"},
		{edited("true", "Yes"), "f.toml:6: on", "true or false"},
		{edited("= 3", "= 3.5"), "f.toml:7: load.count", "whole number"},
		{edited("= 3", "= 3000000000"), "f.toml:7: load.count", "2147483647"},
		{sample + "COUNT = 4\n", "f.toml:8: load.count", "first on line 7"},
		{edited("name = \"Café\"\n", "") + `name = "x"`, "f.toml:7: load.name", "top level"},
	} {
		_, _, err := summarise(c.data)
		got := fmt.Sprint(err)
		if fault.KindOf(err) != fault.Input || !strings.HasPrefix(got, c.place) || !strings.Contains(got, c.advice) || strings.Contains(got, "\n") {
			t.Errorf("got %q; want one line at %q with %q", got, c.place, c.advice)
		}
	}
}

func TestManyMistakesAreCounted(t *testing.T) {
	_, _, err := summarise(edited("-1.5,", strings.Repeat("true,", 25)))
	if lines := strings.Split(fmt.Sprint(err), "\n"); len(lines) != 21 || lines[20] != "f.toml: and 5 more" {
		t.Errorf("got %v", err)
	}
}

func TestDeepNestingIsRefused(t *testing.T) {
	for _, opener := range []string{"[", "{a="} {
		if _, _, err := summarise(sample + "x = " + strings.Repeat(opener, 200_000)); fault.KindOf(err) != fault.Input {
			t.Errorf("%s: got %v", opener, err)
		}
	}
}

func TestQuoteReadsBack(t *testing.T) {
	const name = `C:\cells "A" “B” # Ω`
	got, _, err := summarise(edited(`"Café"`, Quote(name)))
	if err != nil || !strings.HasPrefix(got, name+" [") {
		t.Errorf("got %q, %v", got, err)
	}
}

// FuzzParse checks that any file is read, or refused as bad input in text that
// names the file and is safe to print.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{sample, "\xff\xfea\x00=\x001\x00", "a = “b", "[[load]]\n[load.x]\ny = {z = [[], [1]]}", "\"\\u001b\" = 1", "a = '''\n", "a ="} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		_, _, err := summarise(data)
		if err == nil {
			return
		}
		message := err.Error()
		if fault.KindOf(err) != fault.Input || !strings.HasPrefix(message, "f.toml") || !utf8.ValidString(message) || strings.ContainsAny(message, "\x00\x1b\r") {
			t.Errorf("%q gave %q", data, message)
		}
	})
}

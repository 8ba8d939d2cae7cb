package line

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/fault"
)

func TestFormat1(t *testing.T) {
	r, err := LoadRecipe("testdata/format1/recipe.toml")
	must(t, err)
	user, byPage, err := r.contents(label{r.serial.sample(r.serial.series.First), "L7", time.Date(2026, 3, 9, 0, 0, 0, 0, time.UTC)})
	must(t, err)
	if string(user) != "A0100Z260309L7\x00\x00" || string(byPage[3]) != "03/2026\x00" || len(r.Locks) != 3 || r.gain.Conversions != 3 || !r.NeedsLot {
		t.Errorf("read as %q, %v, %+v", user, byPage, r)
	}
}

func TestHashCoversTheCellButNotLineEnds(t *testing.T) {
	hash := func(old, replacement string) string {
		dir := t.TempDir()
		for _, name := range []string{"recipe.toml", "cell.toml"} {
			data, err := os.ReadFile(filepath.Join("testdata/format1", name))
			must(t, err)
			must(t, os.WriteFile(filepath.Join(dir, name), []byte(strings.ReplaceAll(string(data), old, replacement)), 0o600))
		}
		r, err := LoadRecipe(filepath.Join(dir, "recipe.toml"))
		must(t, err)
		return r.Hash
	}
	if plain := hash("", ""); plain != hash("\n", "\r\n") || plain == hash("140 mAh", "141 mAh") || plain == hash("70 mAh", "71 mAh") {
		t.Error("the hash does not follow the content")
	}
}

func TestBadRecipes(t *testing.T) {
	for _, c := range [][3]string{
		{"{date:YYMMDD}", "{date}", "19 characters where 16 fit"},
		{"{lot}", "{batch}", "unknown"},
		{"{lot}", "Gañán", "ASCII"},
		{"LS{n:6}", "LS", "one counter"},
		{"generate =", "# ", "either"},
		{"100 mA", "1 A", "does not suit"},
		{"3.4 V", "4.3 V", "swapped"},
		{"3.4 V", "2 V", "empty at"},
		{"50 %", "150 %", "0 to 100"},
		{`"50 %"`, `"1 Ah"`, "does not hold"},
		{"tolerance", "tolerence", "tolerance"},
		{`cell = "lishen`, `cell = "no`, "no-sp0405ac"},
		{"[ds2436]", "[lock]\nds2436_page1 = true\n[other]", "writes nothing"},
	} {
		_, err := parseRecipe("recipe.toml", strings.Replace(ExampleText, c[0], c[1], 1))
		if fault.KindOf(err) != fault.Input || !strings.Contains(err.Error(), c[2]) || !strings.Contains(err.Error(), "recipe.toml:") {
			t.Errorf("%s: got %v, want %q and a line", c[1], err, c[2])
		}
	}
}

func FuzzRecipe(f *testing.F) {
	f.Add(ExampleText)
	f.Add(strings.Replace(ExampleText, `generate = "LS{n:6}"`, `scan = "@\\*(##"`, 1))
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.Contains(text, "\ncell = \""+ExampleRecipe+`"`) {
			t.Skip("it might name any file")
		}
		if r, err := parseRecipe("recipe.toml", text); err == nil && r.Scanned {
			must(t, r.serial.check(r.serial.sample(12345)))
		}
	})
}

package safefile

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestClaimNeverReusesAName(t *testing.T) {
	stem := filepath.Join(t.TempDir(), "new", "backup")
	for _, want := range []string{stem + ".json", stem + "-2.json", stem + "-3.json"} {
		if got, err := ClaimFile(stem, ".json"); err != nil || got != want {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestJSONFormats(t *testing.T) {
	type file struct{ Format, Value int }
	path := filepath.Join(t.TempDir(), "a", "b.json")
	for format, want := range map[int]string{0: "is not a backup", 1: "", 2: "in format 2"} {
		if err := WriteJSON(path, file{format, 7}); err != nil {
			t.Fatal(err)
		}
		var got file
		err := ReadJSON(path, "backup", 1, &got)
		if want == "" && (err != nil || got.Value != 7) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("format %d: got %+v, %v; want %q", format, got, err, want)
		}
	}
	if _, err := Read(path, 4); err == nil || !strings.Contains(err.Error(), "larger than") {
		t.Errorf("an oversized file gave %v", err)
	}
}

package text

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestTextStaysText(t *testing.T) {
	for _, c := range [][2]string{
		{Line("a\x1b[2J\nb\u202e\u009b"), "a\ufffd[2J b\ufffd\ufffd"},
		{Block("a\n\tb\r"), "a\n\tb\ufffd"},
		{Slug("../Zelle Nr. 7: <Ä>"), "zelle-nr-7-ä"},
		{Slug("what the cell gave when it was drawn on by a simulated load"), "what-the-cell-gave-when-it-was-drawn-on"},
		{Slug("/.."), "unnamed"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestNearest(t *testing.T) {
	keys := []string{"name", "rated_capacity", "sense_resistor"}
	for word, want := range map[string]string{"nmae": "name", "Sense_Resistance": "sense_resistor", "capacity": "rated_capacity", "colour": ""} {
		if got, _ := Nearest(word, keys); got != want {
			t.Errorf("%q: got %q, want %q", word, got, want)
		}
	}
}

func TestJSONKeepsItsMeaningWithoutControlCodes(t *testing.T) {
	var out strings.Builder
	if err := json.NewEncoder(JSONWriter{&out}).Encode("é\x1b\x7f\u009b\u202e."); err != nil || out.String() != `"é\u001b\u007f\u009b\u202e."`+"\n" {
		t.Errorf("got %q, %v", &out, err)
	}
}

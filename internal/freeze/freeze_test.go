package freeze

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// complaints stands in for a test, and keeps what would have failed it.
type complaints struct {
	testing.TB
	text string
}

func (c *complaints) Errorf(format string, a ...any) { c.text += fmt.Sprintf(format, a...) }

func TestKeep(t *testing.T) {
	defer func(was bool) { *adding = was }(*adding)
	for _, c := range []struct {
		adding                  bool
		lines, complaint, after string
	}{
		{false, "b a a", "", "a b"},
		{false, "a", "would break:\nb", "a b"},
		{false, "a b c", "-freeze:\nc", "a b"},
		{true, "c a b", "", "a b c"},
		{true, "a c", "would break:\nb", "a b c"},
	} {
		path := filepath.Join(t.TempDir(), "list.txt")
		if err := os.WriteFile(path, []byte("a\r\nb\r\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		*adding = c.adding
		heard := &complaints{TB: t}
		Keep(heard, path, strings.Fields(c.lines))
		data, _ := os.ReadFile(path)
		after := strings.Join(strings.Fields(string(data)), " ")
		if (heard.text == "") != (c.complaint == "") || !strings.HasSuffix(heard.text, c.complaint) || after != c.after {
			t.Errorf("%+v: complained %q, and left %q", c, heard.text, after)
		}
	}
}

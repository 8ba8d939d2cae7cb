package link

import (
	"regexp"
	"testing"
)

var wholeAddress = regexp.MustCompile(`(?s)^((serial|usbtmc|emulator):.+|tcp:(\[.+\]|[^:\[\]]+):0*[1-9]\d{0,4})$`)

// Only the parser is fuzzed, so that nothing is opened or dialled.
func FuzzAddress(f *testing.F) {
	for _, seed := range []string{"tcp:192.0.2.10:5555", "tcp:[2001:db8::1]:5025", "tcp::5025", "tcp:[]:1", "tcp:load", "tcp:load:0", "tcp:load:http", "serial:COM3", "serial:", "usbtmc:/dev/usbtmc0", "gpib:5"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, address string) {
		if kind, where, err := parseAddress(address); err == nil && (kind+":"+where != address || !wholeAddress.MatchString(address)) {
			t.Errorf("%q passed for %q at %q", address, kind, where)
		}
	})
}

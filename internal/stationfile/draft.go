// Package stationfile changes a station file as its user would in an editor:
// comments, and whatever was not changed, stay as they are.
package stationfile

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/instruments"
	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/safefile"
	"github.com/gaugebench/gaugebench/internal/tomlfile"
	"github.com/gaugebench/gaugebench/profiles"
)

// Roles are the tables that describe instruments.
var Roles = []string{"load", "source", "meter", "chamber"}

// Key names a value. Those at the top of the file have no role.
type Key struct{ Role, Name string }

// The keys at the top of the file.
var (
	Name = Key{Name: "name"}
	Bus  = Key{Name: "bus"}
)

var instrumentKeys = []string{"driver", "address", "baud", "channel", "four_wire", "accuracy"}

// Draft is a station file with changes that are not saved yet. Its methods leave it as it is.
type Draft struct {
	Path   string
	Exists bool

	text   string
	values map[Key]string // an empty one is left out of the file
}

// New returns the draft of a file that is yet to be written.
func New(path string) Draft { return Draft{Path: path, text: "format = 1\n", values: map[Key]string{}} }

// Open reads a file, which may be missing. Wrong values are no error here, so that they can be put right.
func Open(path string) (Draft, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return New(path), nil
	}
	data, err := safefile.Read(path, tomlfile.MaxSize)
	if err != nil {
		return Draft{}, err
	}
	return parse(path, data)
}

func parse(path string, data []byte) (Draft, error) {
	f, err := tomlfile.Parse(path, data, "station file", 1)
	if err != nil {
		return Draft{}, err
	}
	d := Draft{Path: path, Exists: true, text: f.Text, values: map[Key]string{Name: f.Get("name").Text(), Bus: f.Get("bus").Text()}}
	for _, role := range Roles {
		if !f.Get(role).Present() {
			continue
		}
		table := f.Get(role).Table()
		for _, name := range instrumentKeys {
			switch key, v := (Key{role, name}), table.Get(name); {
			case !v.Present():
			case name == "baud" || name == "channel":
				d.values[key] = strconv.Itoa(v.Int())
			case name == "four_wire":
				d.values[key] = strconv.FormatBool(v.Bool())
			default:
				d.values[key] = v.Text()
			}
		}
	}
	return d, nil
}

// Get returns a value as it would be typed.
func (d Draft) Get(key Key) string { return d.values[key] }

// With returns the draft with one value changed.
func (d Draft) With(key Key, value string) Draft {
	d.values = maps.Clone(d.values)
	d.values[key] = value
	return d
}

// Keys lists those that a role's driver and address have a use for.
func (d Draft) Keys(role string) []Key {
	driver, address := strings.ToLower(d.Get(Key{role, "driver"})), "any"
	if driver == "manual" {
		address = ""
	}
	takes := func(c instruments.Config) bool {
		c.Driver, c.Address = driver, address
		return c.Check(role) == nil
	}
	wired := driver != "" && address != ""
	useful := map[string]bool{
		"driver": true, "address": wired, "baud": wired && strings.HasPrefix(strings.ToLower(d.Get(Key{role, "address"})), "serial"),
		"channel": takes(instruments.Config{Channel: 2}), "four_wire": takes(instruments.Config{FourWire: true}),
		"accuracy": takes(instruments.Config{Accuracy: instruments.Accuracy{Share: 1}}),
	}
	var keys []Key
	for _, name := range instrumentKeys {
		if useful[name] {
			keys = append(keys, Key{role, name})
		}
	}
	return keys
}

// Station reads the draft as it would be read once saved.
func (d Draft) Station() (*profiles.Station, error) {
	text, err := d.edited()
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "gaugebench")
	if err != nil {
		return nil, safefile.CannotSave(os.TempDir(), err)
	}
	defer func() { _ = os.RemoveAll(dir) }() // it holds only a copy
	path := filepath.Join(dir, filepath.Base(d.Path))
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		return nil, safefile.CannotSave(path, err)
	}
	s, err := profiles.LoadStation(path)
	if err != nil {
		return nil, fault.Inputf("%s", strings.ReplaceAll(err.Error(), dir+string(filepath.Separator), ""))
	}
	return s, nil
}

// Save writes the file if it is valid, and returns it as a fresh draft. It
// refuses to overwrite what someone else has saved meanwhile.
func (d Draft) Save() (Draft, error) {
	if _, err := d.Station(); err != nil {
		return d, err
	}
	if now, err := Open(d.Path); err != nil || now.text != d.text {
		return d, fault.Inputf("%s was changed by another program, and was left as it is; read it again first", d.Path)
	}
	text, err := d.edited()
	if err != nil {
		return d, err
	}
	if err := os.MkdirAll(filepath.Dir(d.Path), 0o750); err != nil {
		return d, safefile.CannotSave(d.Path, err)
	}
	if err := safefile.Write(d.Path, []byte(text)); err != nil {
		return d, err
	}
	return parse(d.Path, []byte(text))
}

// Same reports whether two drafts have the same values.
func (d Draft) Same(other Draft) bool { return maps.Equal(d.values, other.values) }

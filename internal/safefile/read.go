package safefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// CannotRead explains a failed open or read.
func CannotRead(path string, err error) error {
	var inner *fs.PathError
	if errors.As(err, &inner) {
		err = inner.Err
	}
	return fault.Inputf("cannot read %s: %w; check the name, the folder and its permissions", path, err)
}

// Read returns a whole file, and refuses one of more than limit bytes.
func Read(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, CannotRead(path, err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if err != nil {
		return nil, CannotRead(path, err)
	}
	if int64(len(data)) > limit {
		return nil, fault.Inputf("%s is larger than %d KiB, the limit for this kind of file; check that it is the right one", path, limit>>10)
	}
	return data, nil
}

// ReadJSON reads a file that the tool saved, whose "format" key must lie
// between 1 and newest. what names the kind of file in errors.
func ReadJSON(path, what string, newest int, v any) error {
	const limit = 256 << 20
	data, err := Read(path, limit)
	if err != nil {
		return err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	var head struct{ Format int }
	if err := json.Unmarshal(data, &head); err != nil || head.Format < 1 {
		return fault.Inputf("%s is not a %s, or is damaged; check that it is the right file", path, what)
	}
	if head.Format > newest {
		return fault.Inputf("%s is a %s in format %d, and this gaugebench reads up to format %d; upgrade gaugebench", path, what, head.Format, newest)
	}
	if err := json.Unmarshal(data, v); err != nil {
		return fault.Inputf("%s is a damaged %s: %w", path, what, err)
	}
	return nil
}

// Package safefile saves files so that a crash or a power cut leaves either
// the old content or the new, never a part.
package safefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gaugebench/gaugebench/internal/fault"
)

// Write replaces the file at path, making its folder if need be.
func Write(path string, data []byte) error {
	if err := replace(path, data); err != nil {
		return CannotSave(path, err)
	}
	return nil
}

// WriteJSON saves v as indented JSON.
func WriteJSON(path string, v any) error {
	data, err := json.MarshalIndent(v, "", "  ")
	if err != nil {
		return fmt.Errorf("encoding %s: %w", path, err)
	}
	return Write(path, append(data, '\n'))
}

// CannotSave explains a failed write.
func CannotSave(path string, err error) error {
	var inner *fs.PathError
	if errors.As(err, &inner) {
		err = inner.Err
	}
	return fault.Inputf("cannot save %s: %w; check the folder's permissions and free space, or choose another", path, err)
}

func replace(path string, data []byte) error {
	dir := filepath.Dir(path)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	tmp, err := os.CreateTemp(dir, ".saving-*")
	if err != nil {
		return err
	}
	_, err = tmp.Write(data)
	_ = tmp.Chmod(0o644) // FAT and some shares have no modes
	if err = errors.Join(err, tmp.Sync(), tmp.Close()); err == nil {
		err = os.Rename(tmp.Name(), path)
	}
	if err != nil {
		_ = os.Remove(tmp.Name())
		return err
	}
	// Windows cannot sync a folder, and the content itself is already safe.
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
	return nil
}

// Claim creates, through create, the first of stem+ext, stem-2+ext, … that does
// not exist yet, and returns its path. create must fail on an existing path.
func Claim(stem, ext string, create func(path string) error) (string, error) {
	if err := os.MkdirAll(filepath.Dir(stem), 0o755); err != nil {
		return "", CannotSave(stem+ext, err)
	}
	path := stem + ext
	for n := 2; ; n++ {
		err := create(path)
		if err == nil {
			return path, nil
		}
		if !errors.Is(err, fs.ErrExist) {
			return "", CannotSave(path, err)
		}
		path = fmt.Sprintf("%s-%d%s", stem, n, ext)
	}
}

// ClaimFile is Claim for an empty file, which Write can then fill.
func ClaimFile(stem, ext string) (string, error) {
	return Claim(stem, ext, func(path string) error {
		f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o644)
		if err != nil {
			return err
		}
		return f.Close()
	})
}

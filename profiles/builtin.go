package profiles

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

//go:embed cells/*.toml
var builtinFiles embed.FS

// BuiltinCells returns the names that LoadCell knows without a file, sorted.
func BuiltinCells() []string {
	// The only error is a bad pattern.
	names, _ := fs.Glob(builtinFiles, "cells/*.toml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".toml")
	}
	return names
}

func builtinCell(name string) ([]byte, bool) {
	data, err := builtinFiles.ReadFile("cells/" + strings.ToLower(name) + ".toml")
	return data, err == nil
}

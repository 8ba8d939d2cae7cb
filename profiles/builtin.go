package profiles

import (
	"embed"
	"io/fs"
	"path"
	"strings"
)

//go:embed cells/*.toml scripts/*.toml
var builtinFiles embed.FS

// BuiltinCells returns the names that LoadCell knows without a file, sorted.
func BuiltinCells() []string { return builtinNames("cells") }

// BuiltinScripts returns the names that LoadScript knows without a file, sorted.
func BuiltinScripts() []string { return builtinNames("scripts") }

// BuiltinScriptText returns the file of a built-in script, if there is one of that name.
func BuiltinScriptText(name string) ([]byte, bool) { return builtinFile("scripts", name) }

func builtinCell(name string) ([]byte, bool) { return builtinFile("cells", name) }

func builtinNames(folder string) []string {
	// The only error is a bad pattern.
	names, _ := fs.Glob(builtinFiles, folder+"/*.toml")
	for i, name := range names {
		names[i] = strings.TrimSuffix(path.Base(name), ".toml")
	}
	return names
}

func builtinFile(folder, name string) ([]byte, bool) {
	data, err := builtinFiles.ReadFile(folder + "/" + strings.ToLower(name) + ".toml")
	return data, err == nil
}

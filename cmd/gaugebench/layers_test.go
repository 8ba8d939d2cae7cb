package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

// layers lists the top folders from the highest down. A package under internal
// stands as high as what it imports.
var layers = []string{"cmd", "tui", "bench", "calibrate", "profiles", "instruments", "ds2780", "onewire"}

func layerOf(pkg string) int {
	top, _, _ := strings.Cut(pkg, "/")
	return slices.Index(layers, top)
}

// importGraph reads every source file, whatever system it is built for.
func importGraph(t *testing.T) map[string][]string {
	root, graph := testenv.Root(t), map[string][]string{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && path != root && (entry.Name() == "testdata" || entry.Name()[0] == '.') {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := filepath.ToSlash(strings.TrimPrefix(filepath.Dir(path), root+string(filepath.Separator)))
		if layerOf(pkg) < 0 && !strings.HasPrefix(pkg, "internal/") {
			t.Errorf("%s is in no layer", path)
		}
		for _, spec := range file.Imports {
			if own, ok := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/gaugebench/gaugebench/"); ok {
				graph[pkg] = append(graph[pkg], own)
			}
		}
		return nil
	})
	if err != nil || len(graph["bench"]) == 0 {
		t.Fatalf("the imports were not read: %v", err)
	}
	return graph
}

func TestImportsPointDown(t *testing.T) {
	graph := importGraph(t)
	for start := range graph {
		seen := map[string]bool{}
		var walk func(chain []string)
		walk = func(chain []string) {
			for _, next := range graph[chain[len(chain)-1]] {
				if seen[next] {
					continue
				}
				seen[next] = true
				if layer := layerOf(next); layer >= 0 && layer < layerOf(start) {
					t.Errorf("an import points up: %s > %s", strings.Join(chain, " > "), next)
				}
				walk(append(chain, next))
			}
		}
		walk([]string{start})
	}
}

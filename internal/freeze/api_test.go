package freeze

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

const module = "github.com/gaugebench/gaugebench"

func goTool(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var complaint strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = dir, &complaint
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %v: %v\n%s%s", args, err, out, &complaint)
	}
	return string(out)
}

func isInternal(path string) bool { return strings.Contains(path+"/", "/internal/") }

func TestAPI(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles every package")
	}
	compiled := map[string]string{}
	var public []string
	for line := range strings.Lines(goTool(t, testenv.Root(t), "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...")) {
		fields := strings.SplitN(strings.TrimSpace(line), " ", 3)
		if path := fields[1]; fields[0] != "main" && !isInternal(path) && len(fields) == 3 {
			compiled[path], public = fields[2], append(public, path)
		}
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	a := api{seen: map[*types.TypeName]bool{}}
	for _, path := range public {
		pkg, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			if object := pkg.Scope().Lookup(name); object.Exported() {
				a.declare(object)
			}
		}
	}
	Keep(t, "testdata/api.txt", a.lines)
}

// api gathers a line for each thing that another program can depend on. That
// includes the internal types which show through a public one.
type api struct {
	lines []string
	seen  map[*types.TypeName]bool
}

func qualify(pkg *types.Package) string { return strings.TrimPrefix(pkg.Path(), module+"/") }

func (a *api) add(format string, args ...any) {
	a.lines = append(a.lines, fmt.Sprintf(format, args...))
}

func (a *api) declare(object types.Object) {
	name := qualify(object.Pkg()) + "." + object.Name()
	switch o := object.(type) {
	case *types.Const:
		a.add("%s const %s = %s", name, a.spell(o.Type()), o.Val().ExactString())
	case *types.Var:
		a.add("%s var %s", name, a.spell(o.Type()))
	case *types.Func:
		a.add("%s %s", name, a.spell(o.Type()))
	case *types.TypeName:
		if !a.seen[o] {
			a.seen[o] = true
			a.declareType(name, o)
		}
	}
}

func (a *api) declareType(name string, o *types.TypeName) {
	if o.IsAlias() {
		a.add("%s = %s", name, a.spell(types.Unalias(o.Type())))
		return
	}
	switch under := o.Type().Underlying().(type) {
	case *types.Interface:
		// On one line, since a method more breaks those who implement it.
		var methods []string
		for m := range under.Methods() {
			methods = append(methods, m.Name()+" "+a.spell(m.Type()))
		}
		a.add("%s interface { %s }", name, strings.Join(methods, "; "))
		return
	case *types.Struct:
		a.add("%s struct", name)
		for f := range under.Fields() {
			if f.Exported() {
				a.add("%s.%s field %s", name, f.Name(), a.spell(f.Type()))
			} else if f.Embedded() {
				a.spell(f.Type())
			}
		}
	default:
		a.add("%s type %s", name, a.spell(under))
	}
	onValue := types.NewMethodSet(o.Type())
	for m := range types.NewMethodSet(types.NewPointer(o.Type())).Methods() {
		if method := m.Obj(); method.Exported() {
			a.add("%s.%s pointer method %s", name, method.Name(), a.spell(m.Type()))
			if onValue.Lookup(method.Pkg(), method.Name()) != nil {
				a.add("%s.%s value method", name, method.Name())
			}
		}
	}
}

// spell writes a type without its parameters' names, which are free to change.
func (a *api) spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Signature:
		list := func(tuple *types.Tuple) string {
			var all []string
			for v := range tuple.Variables() {
				all = append(all, a.spell(v.Type()))
			}
			return strings.Join(all, ", ")
		}
		return fmt.Sprintf("func(%s%s) (%s)", list(t.Params()), map[bool]string{true: "..."}[t.Variadic()], list(t.Results()))
	case interface{ Obj() *types.TypeName }:
		if o := t.Obj(); o.Pkg() != nil && o.Parent() == o.Pkg().Scope() && strings.HasPrefix(o.Pkg().Path(), module) {
			a.declare(o)
		}
	case interface{ Elem() types.Type }:
		a.spell(t.Elem())
	}
	return types.TypeString(t, qualify)
}

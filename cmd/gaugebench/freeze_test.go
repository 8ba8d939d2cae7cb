package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gaugebench/gaugebench/internal/datalog"
	"github.com/gaugebench/gaugebench/internal/freeze"
)

// everyCommand lists the commands, the root first.
func everyCommand() []*cobra.Command {
	var walk func(*cobra.Command) []*cobra.Command
	walk = func(cmd *cobra.Command) []*cobra.Command {
		all := []*cobra.Command{cmd}
		for _, sub := range cmd.Commands() {
			all = append(all, walk(sub)...)
		}
		return all
	}
	return walk(newRoot(newApp(nil, io.Discard, io.Discard)))
}

func TestCommandsAreFrozen(t *testing.T) {
	const mostTried = 3
	var lines []string
	for _, cmd := range everyCommand() {
		name := cmd.CommandPath()
		lines = append(lines, name)
		for n := range mostTried + 1 {
			if !cmd.HasSubCommands() && cmd.ValidateArgs(slices.Repeat([]string{"x"}, n)) == nil {
				lines = append(lines, fmt.Sprintf("%s, arguments: %d", name, n))
			}
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s %s, default %q", name, f.Name, f.Value.Type(), f.DefValue))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s --%s is -%s", name, f.Name, f.Shorthand))
			}
		})
	}
	freeze.Keep(t, "testdata/commands.txt", lines)
}

// The page keeps its own introduction, and the help gives the rest.
func TestCommandsPage(t *testing.T) {
	const path, mark = "../../docs/commands.md", "## Flags of every command\n"
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(data), "\r\n", "\n")
	introduction, _, _ := strings.Cut(page, mark)
	commands, logFlags := everyCommand(), pflag.NewFlagSet("", 0)
	new(datalog.Options).AddFlags(logFlags)
	want := introduction + mark + flagTable(commands[0].LocalFlags()) + "\n## Flags that read logs\n" + flagTable(logFlags)
	for _, cmd := range commands[1:] {
		name := strings.TrimPrefix(cmd.CommandPath(), "gaugebench ")
		want += fmt.Sprintf("\n#%s %s\n\n%s.\n", strings.Repeat("#", len(strings.Fields(name))), name, cmd.Short)
		if cmd.HasSubCommands() {
			continue
		}
		own, readsLogs := pflag.NewFlagSet("", 0), ""
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if logFlags.Lookup(f.Name) == nil {
				own.AddFlag(f)
			} else {
				readsLogs = ", with the [flags that read logs](#flags-that-read-logs)"
			}
		})
		want += fmt.Sprintf("Usage: `%s`%s\n%s", strings.TrimSuffix(cmd.UseLine(), " [flags]"), readsLogs, flagTable(own))
	}
	if freeze.Adding() {
		err = os.WriteFile(path, []byte(want), 0o644)
	} else if page != want {
		t.Errorf("%s differs from the help; run this test with -freeze", path)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func flagTable(flags *pflag.FlagSet) (table string) {
	flags.VisitAll(func(f *pflag.Flag) {
		value, usage := pflag.UnquoteUsage(f)
		form := strings.TrimSpace("--" + f.Name + " " + strings.ToUpper(value))
		if f.Shorthand != "" {
			form = "-" + f.Shorthand + ", " + form
		}
		if !slices.Contains([]string{"", "0", "false", "[]"}, f.DefValue) {
			usage += " (default: " + f.DefValue + ")"
		}
		table += fmt.Sprintf("| `%s` | %s |\n", form, strings.ReplaceAll(usage, "|", `\|`))
	})
	if table == "" {
		return ""
	}
	return "\n| Flag | Meaning |\n|---|---|\n" + table
}

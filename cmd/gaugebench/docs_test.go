package main

import (
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gaugebench/gaugebench/internal/testenv"
)

// manualPage is a page of the manual, with its fenced blocks set apart.
type manualPage struct {
	path, prose string
	blocks      []fencedBlock
}

type fencedBlock struct {
	language, text string
	saveAs         string // the name under which the reader is told to save it
}

var (
	fencePattern   = regexp.MustCompile("(?ms)^(?:([^\n]*)\n\n)?```(\\w*)\n(.*?)^```$")
	saveAsPattern  = regexp.MustCompile("as `([^`]+)`:$")
	codePattern    = regexp.MustCompile("`([^`]+)`")
	linkPattern    = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	headingPattern = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor    = regexp.MustCompile(`[^\pL\d_ -]`)
	wordPattern    = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`)
	commandPattern = regexp.MustCompile(`(?m)^ *(?:\$ )?(?:gaugebench|go run \./cmd/gaugebench)( .*)?$`)
	messagePattern = regexp.MustCompile("(?m)^\\| `([^`]+)` \\|")
	runPattern     = regexp.MustCompile(`(?m)^Run: (.*)$`)
)

func readManualPage(t *testing.T, path string) manualPage {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	content := strings.ReplaceAll(string(data), "\r\n", "\n")
	page := manualPage{path: path, prose: fencePattern.ReplaceAllString(content, "$1\n")}
	for _, m := range fencePattern.FindAllStringSubmatch(content, -1) {
		block := fencedBlock{language: m[2], text: m[3]}
		if name := saveAsPattern.FindStringSubmatch(m[1]); name != nil {
			block.saveAs = name[1]
		}
		page.blocks = append(page.blocks, block)
	}
	return page
}

// onPages runs check on the pages that match, and requires that it found something to check.
func onPages(t *testing.T, check func(*testing.T, manualPage) (checked int), patterns ...string) {
	checked := 0
	for _, pattern := range patterns {
		paths, err := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
		if err != nil || len(paths) == 0 {
			t.Fatalf("no page matches %s: %v", pattern, err)
		}
		for _, path := range paths {
			t.Run(filepath.Base(path), func(t *testing.T) { checked += check(t, readManualPage(t, path)) })
		}
	}
	if checked == 0 && !t.Failed() {
		t.Error("the pages hold nothing to check")
	}
}

// shellWords splits a command line, up to a comment, a pipe or a redirection.
func shellWords(line string) (words []string) {
	for _, word := range wordPattern.FindAllString(line, -1) {
		if strings.ContainsAny(word[:1], "#|<>&") {
			break
		}
		words = append(words, strings.Trim(word, `"'`))
	}
	return words
}

// quotation is a pattern for quoted output, in which … is any text and a gap has any width.
func quotation(line string) string {
	return strings.NewReplacer("…", ".*", " ", " +").Replace(regexp.QuoteMeta(strings.Join(strings.Fields(line), " ")))
}

// TestDocsGuidesWork follows each guide in an empty folder, as a reader who answers y.
func TestDocsGuidesWork(t *testing.T) {
	onPages(t, func(t *testing.T, page manualPage) (commands int) {
		t.Chdir(t.TempDir())
		t.Setenv("GAUGEBENCH_RECORDS", "")
		reader := guideReader{user: newUser(t)}
		for _, block := range page.blocks {
			switch {
			case block.saveAs != "":
				if err := os.WriteFile(block.saveAs, []byte(block.text), 0o644); err != nil {
					t.Fatal(err)
				}
			case block.language == "console" && strings.HasPrefix(block.text, "$ "):
				for _, step := range strings.Split("\n"+strings.TrimSpace(block.text), "\n$ ")[1:] {
					lines := strings.Split(step, "\n")
					reader.follow(lines[0], lines[1:])
					commands++
				}
			default:
				t.Errorf("neither commands nor a file to save:\n%s", block.text)
			}
		}
		if commands == 0 {
			t.Error("the guide has no commands")
		}
		return commands
	}, "docs/guide-*.md")
}

type guideReader struct {
	user
	lastRun string // the folder that RUN stands for
}

// follow runs a command, and requires the lines shown. It must fail if, and only if, an error is among them.
func (r *guideReader) follow(command string, shown []string) {
	r.t.Helper()
	words := shellWords(command)
	if words[0] != "gaugebench" {
		r.t.Fatalf("%s: the reader has only gaugebench", command)
	}
	args := append([]string{"--data=" + r.data}, words[1:]...) // first, so that a guide's own wins
	if i := slices.Index(args, "RUN"); i >= 0 {
		args[i] = r.lastRun
	}
	var stdout, stderr strings.Builder
	status := execute(r.t.Context(), args, strings.NewReader("y\n"), &stdout, &stderr)
	printed := stdout.String() + stderr.String()
	if fails := slices.ContainsFunc(shown, func(line string) bool { return strings.HasPrefix(line, "gaugebench: ") }); fails != (status != 0) {
		r.t.Fatalf("%s: status %d\n%s", command, status, printed)
	}
	if m := runPattern.FindStringSubmatch(printed); m != nil {
		r.lastRun = m[1]
	}
	for _, line := range shown {
		if !regexp.MustCompile(`(?m)^ *` + quotation(line) + ` *$`).MatchString(printed) {
			r.t.Fatalf("%s: no line %q in:\n%s", command, line, printed)
		}
	}
}

func TestDocsNameRealCommands(t *testing.T) {
	onPages(t, func(t *testing.T, page manualPage) int {
		var code []string
		for _, block := range page.blocks {
			code = append(code, block.text)
		}
		for line := range strings.Lines(page.prose) {
			if strings.HasPrefix(line, "    ") {
				code = append(code, strings.TrimRight(line, "\n"))
			}
		}
		for _, m := range codePattern.FindAllStringSubmatch(page.prose, -1) {
			code = append(code, strings.ReplaceAll(m[1], "\n", " "))
		}
		examples := commandPattern.FindAllStringSubmatch(strings.ReplaceAll(strings.Join(code, "\n"), "\\\n", " "), -1)
		for _, m := range examples {
			if err := acceptsCommand(shellWords(m[1])); err != nil {
				t.Errorf("%s: %v", m[0], err)
			}
		}
		return len(examples)
	}, "README.md", "docs/*.md")
}

// acceptsCommand parses a command line, and runs nothing.
func acceptsCommand(words []string) error {
	root := newRoot(newApp(nil, io.Discard, io.Discard))
	root.InitDefaultVersionFlag()
	root.InitDefaultCompletionCmd()
	cmd, rest, err := root.Find(words)
	if err != nil {
		return err
	}
	cmd.InitDefaultHelpFlag()
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	switch args := cmd.Flags().Args(); {
	case len(args) == 0: // a page may name a command without its arguments
		return nil
	case !cmd.HasSubCommands():
		return cmd.ValidateArgs(args)
	case args[0] == strings.ToUpper(args[0]): // a placeholder
		return nil
	default:
		return group(cmd.Name(), "").RunE(cmd, args)
	}
}

func TestDocsCommandCheckRefuses(t *testing.T) {
	for _, line := range []string{"eprom write", "eeprom rite", "scan --buss sim", "scan extra", "line --example > recipe.toml", "model fit a.csv --cutoff high"} {
		if acceptsCommand(shellWords(line)) == nil {
			t.Errorf("%q was accepted", line)
		}
	}
}

// TestDocsFilesPassCheck takes the whole files. Those that a guide has saved may rest on its earlier steps, and are used there.
func TestDocsFilesPassCheck(t *testing.T) {
	onPages(t, func(t *testing.T, page manualPage) (files int) {
		u := newUser(t)
		for _, block := range page.blocks {
			if block.language == "toml" && block.saveAs == "" && strings.Contains("\n"+block.text, "\nformat = ") {
				u.run(0, "check", u.file("example.toml", block.text))
				files++
			}
		}
		return files
	}, "README.md", "docs/*.md")
}

// TestDocsQuoteRealMessages looks for each message in the program's source, since most need a fault to appear.
func TestDocsQuoteRealMessages(t *testing.T) {
	var source strings.Builder
	root := os.DirFS(testenv.Root(t))
	err := fs.WalkDir(root, ".", func(path string, _ fs.DirEntry, err error) error {
		if path == ".git" {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		data, err := fs.ReadFile(root, path)
		source.Write(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	onPages(t, func(t *testing.T, page manualPage) int {
		messages := messagePattern.FindAllStringSubmatch(page.prose, -1)
		for _, m := range messages {
			if !regexp.MustCompile(quotation(m[1])).MatchString(source.String()) {
				t.Errorf("the program never says %q", m[1])
			}
		}
		return len(messages)
	}, "docs/troubleshooting.md")
}

func TestDocsLinksResolve(t *testing.T) {
	onPages(t, func(t *testing.T, page manualPage) (links int) {
		for _, m := range linkPattern.FindAllStringSubmatch(page.prose, -1) {
			if strings.Contains(m[1], "://") {
				continue
			}
			links++
			file, anchor, _ := strings.Cut(m[1], "#")
			target := page.path
			if file != "" {
				target = filepath.Join(filepath.Dir(page.path), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", m[1], err)
			} else if anchor != "" && !slices.Contains(readManualPage(t, target).anchors(), anchor) {
				t.Errorf("%s: that page has no such heading", m[1])
			}
		}
		return links
	}, "README.md", "docs/*.md")
}

// anchors names the headings as GitHub does.
func (p manualPage) anchors() (names []string) {
	for _, m := range headingPattern.FindAllStringSubmatch(p.prose, -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(m[1]), ""), " ", "-"))
	}
	return names
}

// Package text keeps what users wrote from acting as anything but text, and
// finds what they meant when they mistyped it.
package text

import (
	"cmp"
	"path/filepath"
	"strings"
	"unicode"
)

// Line makes s safe to print on one line of a terminal: control codes and
// direction overrides become visible marks.
func Line(s string) string {
	return Block(strings.NewReplacer("\r\n", " ", "\n", " ", "\t", " ").Replace(s))
}

// Block is Line for text that may keep its line breaks and tabs.
func Block(s string) string {
	return strings.Map(func(r rune) rune {
		if acts(r) {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// acts reports whether a terminal might do something on r, other than show it or move on.
func acts(r rune) bool {
	return r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r))
}

// Slug turns a name into a short part of a file name that is valid everywhere.
func Slug(name string) string {
	const longest = 40
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r)
	})
	slug := []rune(strings.Join(words, "-"))
	if len(slug) == 0 {
		return "unnamed"
	}
	if len(slug) <= longest {
		return string(slug)
	}
	if whole := string(slug[:longest+1]); strings.Contains(whole, "-") {
		return whole[:strings.LastIndex(whole, "-")]
	}
	return string(slug[:longest])
}

// Stem names a thing after its file, without the folder and the ending. It is never blank.
func Stem(path string) string {
	return cmp.Or(strings.TrimSpace(Line(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))), "unnamed")
}

// WithArticle puts "a" or "an" before a noun, going by its first letter.
func WithArticle(noun string) string {
	if strings.IndexAny(noun, "aeiou") == 0 {
		return "an " + noun
	}
	return "a " + noun
}

// Nearest returns the choice that word most likely misspells, if any is close.
func Nearest(word string, choices []string) (string, bool) {
	const longest = 100
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return "", false
	}
	best, bestDistance := "", len(typed)/3+2
	for _, choice := range choices {
		lower := strings.ToLower(choice)
		distance := editDistance(typed, []rune(lower))
		if len(typed) >= 4 && strings.Contains(lower, string(typed)) {
			distance = min(distance, 2)
		}
		if distance < bestDistance {
			best, bestDistance = choice, distance
		}
	}
	return best, best != ""
}

func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

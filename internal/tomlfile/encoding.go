package tomlfile

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
)

// decode sets f.Text from a file as an editor saved it.
func (f *File) decode(data []byte) {
	switch {
	// Without a mark, UTF-16 shows in the zero half of the first character.
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), len(data) > 1 && data[0] != 0 && data[1] == 0:
		data = toUTF8(utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM), data)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), len(data) > 1 && data[0] == 0 && data[1] != 0:
		data = toUTF8(utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM), data)
	}
	const byteOrderMark, dosEndOfFile = "\ufeff", "\x1a"
	whole := strings.TrimRight(strings.TrimLeft(string(data), byteOrderMark), dosEndOfFile)
	lines := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(whole), "\n")
	f.guessed = map[int]bool{}
	// Line by line, because a file edited on two machines can mix encodings.
	for i, line := range lines {
		if utf8.ValidString(line) {
			continue
		}
		lines[i] = fromMixed(line)
		f.guessed[i+1] = true
		if f.warnings == nil {
			f.warnings = []problem{{line: i + 1, message: "this line is not UTF-8 and was read as Windows-1252; if a name looks wrong, save the file as UTF-8"}}
		}
	}
	f.Text = strings.Join(lines, "\n")
}

// fromMixed keeps the UTF-8 in a line, and reads its other bytes as Windows-1252.
func fromMixed(line string) string {
	var b strings.Builder
	for line != "" {
		r, size := utf8.DecodeRuneInString(line)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(line[0])
		}
		b.WriteRune(r)
		line = line[size:]
	}
	return b.String()
}

func toUTF8(from encoding.Encoding, data []byte) []byte {
	// These decoders replace what they cannot read, and never fail.
	decoded, _ := from.NewDecoder().Bytes(data)
	return decoded
}

// typeset finds what a word processor puts in place of TOML's punctuation. It
// also matches proper strings and comments, so as to step over their insides.
var typeset = regexp.MustCompile(`"""(?s:\\.|.)*?(?:"{3,5}|\z)|'''(?s:.)*?(?:'{3,5}|\z)|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#.*` +
	`|[“”„«][^“”»"\n]*[“”»"]?|[‘’‚][^‘’'\n]*[‘’']?|[^\x00-\x7F]`)

// straighten undoes typeset quotes, spaces and minus signs outside strings and
// comments. Valid TOML has none there, and every line keeps its number.
func straighten(source string) string {
	return typeset.ReplaceAllStringFunc(source, func(token string) string {
		first, size := utf8.DecodeRuneInString(token)
		requote := func(quote, closers string) string {
			if last, lastSize := utf8.DecodeLastRuneInString(token[size:]); strings.ContainsRune(closers, last) {
				return quote + token[size:len(token)-lastSize] + quote
			}
			return token
		}
		switch {
		case first < utf8.RuneSelf:
			return token
		case strings.ContainsRune("“”„«", first):
			return requote(`"`, `“”»"`)
		case strings.ContainsRune("‘’‚", first):
			return requote(`'`, `‘’'`)
		case strings.ContainsRune("−–", first):
			return "-"
		case unicode.IsSpace(first):
			return " "
		case strings.ContainsRune("\u200b\ufeff", first):
			return ""
		}
		return token
	})
}

package tui

import "strings"

const lineLetterWidth, lineLetterHeight = 3, 5

// lineFont has the letters of the verdicts, row by row.
var lineFont = map[rune]string{
	'P': "###" + "# #" + "###" + "#  " + "#  ",
	'A': "###" + "# #" + "###" + "# #" + "# #",
	'S': "###" + "#  " + "###" + "  #" + "###",
	'F': "###" + "#  " + "## " + "#  " + "#  ",
	'I': "###" + " # " + " # " + " # " + "###",
	'L': "#  " + "#  " + "#  " + "#  " + "###",
}

// lineLetters draws a word in half blocks, as large as fits. It returns nothing if no size does.
func lineLetters(word string, width, height int) (lines []string) {
	const pitch = lineLetterWidth + 1
	dots := len(word)*pitch - 1
	scale := min(width/dots, 2*height/lineLetterHeight)
	inked := func(x, y int) int {
		x, y = x/scale, y/scale
		if x%pitch < lineLetterWidth && y < lineLetterHeight && lineFont[rune(word[x/pitch])][y*lineLetterWidth+x%pitch] == '#' {
			return 1
		}
		return 0
	}
	for y := 0; y < scale*lineLetterHeight; y += 2 {
		var row strings.Builder
		for x := range dots * scale {
			row.WriteRune([]rune(" ▀▄█")[inked(x, y)+2*inked(x, y+1)])
		}
		lines = append(lines, row.String())
	}
	return lines
}

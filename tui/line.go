package tui

func newLine(*session) screen { return blank("Line") }

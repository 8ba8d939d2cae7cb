package tui

func newHistory(*session) screen { return blank("History") }

package tui

func newTests(*session) screen { return blank("Tests") }

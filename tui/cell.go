package tui

func newCellScreen(*session) screen { return blank("Cell") }

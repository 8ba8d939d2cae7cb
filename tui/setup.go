package tui

func newSetup(*session) screen { return blank("Station") }

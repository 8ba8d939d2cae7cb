package tui

func newMonitor(*session) screen { return blank("Monitor") }

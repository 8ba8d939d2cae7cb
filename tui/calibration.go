package tui

func newCalibration(*session) screen { return blank("Calibrate") }

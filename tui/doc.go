// Package tui draws gaugebench's terminal screens. It shows events and sends
// commands, and never touches hardware.
package tui

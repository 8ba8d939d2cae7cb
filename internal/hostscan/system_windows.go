package hostscan

import "go.bug.st/serial"

func mayUse(string) bool { return true }

// portNames reads the registry.
func portNames() []string {
	names, _ := serial.GetPortsList()
	return names
}

package hostscan

import (
	"fmt"
	"os"
	"os/user"
	"strconv"
	"strings"

	"github.com/gaugebench/gaugebench/internal/text"
)

// Process describes a Linux process as far as this user may see it, such as
// "process 812 (gaugebench, user pi)".
func Process(pid int) string {
	status := Linux{Root: os.DirFS("/")}.read("proc", strconv.Itoa(pid), "status")
	var details []string
	for line := range strings.Lines(status) {
		switch words := strings.Fields(line); {
		case len(words) < 2:
		case words[0] == "Name:":
			details = append(details, strings.Join(words[1:], " "))
		case words[0] == "Uid:":
			name := words[1]
			if account, err := user.LookupId(name); err == nil {
				name = account.Username
			}
			details = append(details, "user "+name)
		}
	}
	if len(details) == 0 {
		return fmt.Sprint("process ", pid)
	}
	return text.Line(fmt.Sprintf("process %d (%s)", pid, strings.Join(details, ", ")))
}

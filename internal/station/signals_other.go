//go:build !unix

package station

import "os"

// refuseSuspension has nothing to do where no key suspends a program.
func refuseSuspension() (allow func()) { return func() {} }

// hasNoReader is asked only after a signal that these systems never send.
func hasNoReader(*os.File) bool { return true }

//go:build !unix

package station

// refuseSuspension has nothing to do where no key suspends a program.
func refuseSuspension() (allow func()) { return func() {} }

// Package hostlock keeps an adapter to one process. The system holds the lock,
// so it ends with its owner, however that ends, and children do not inherit it.
package hostlock

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"sync"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/text"
)

var errHeld = errors.New("the lock is held")

// Acquire takes the lock without waiting. The key names the adapter in errors,
// and must be spelt the same by all who want it, such as "w1:1". Calling release
// again does nothing.
func Acquire(key string) (release func() error, err error) {
	// A digest fits the system's limits on names, whatever the key.
	digest := sha256.Sum256([]byte(key))
	name := fmt.Sprintf("gaugebench-%x.lock", digest[:16])
	lock, err := take(name)
	switch {
	case errors.Is(err, errHeld):
		return nil, fault.Hardwaref("%s is busy: %s is using it; wait for that to end, or stop it",
			text.Line(key), holder(name))
	case err != nil:
		return nil, fault.Hardwaref("%s: cannot reserve the adapter: %w; close other programs and try again",
			text.Line(key), err)
	}
	return sync.OnceValue(lock.Close), nil
}

const unknownHolder = "another gaugebench"

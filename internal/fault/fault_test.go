package fault

import (
	"context"
	"errors"
	"fmt"
	"testing"
)

func TestKindOf(t *testing.T) {
	for _, c := range []struct {
		err  error
		want Kind
	}{
		{nil, None},
		{As(Input, nil), None},
		{errors.New("unmarked"), Hardware},
		{fmt.Errorf("wrapped: %w", Inputf("bad")), Input},
		{Safetyf("stop: %w", Hardwaref("mute")), Safety},
		{fmt.Errorf("step 2: %w", context.Canceled), Interrupted},
		{Safetyf("output still on after: %w", context.Canceled), Safety},
		{Failedf("differs"), Failed},
	} {
		if got := KindOf(c.err); got != c.want {
			t.Errorf("KindOf(%v) = %d, want %d", c.err, got, c.want)
		}
	}
}

package ds2780

import (
	"encoding/hex"
	"testing"
)

// A block that decodes must be written back as it was read.
func FuzzModelBytes(f *testing.F) {
	for _, digits := range []string{"1340D7DC8007290514A0374C572C2C422C210B161637", "0C80D7149A1E08320D320F1C262707101E120205050A", ""} {
		seed, _ := hex.DecodeString(digits)
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var block ModelBytes
		copy(block[:], data)
		model, err := block.Decode(0)
		if err != nil {
			return
		}
		if again, _, err := model.Encode(); again != block || err != nil {
			t.Errorf("%v came back as %v, %v", block, again, err)
		}
	})
}

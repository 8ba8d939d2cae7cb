package certificate

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"
)

func TestAPassNeedsRoomForTheUncertainty(t *testing.T) {
	for want, c := range map[Verdict][3]float64{Pass: {-0.3, 0.2, 0.5}, Inconclusive: {0, 0.6, 0.5}, Fail: {0.8, 0.2, 0.5}} {
		if got := Judge(c[0], c[1], c[2]); got != want {
			t.Errorf("%v gave %s", c, got)
		}
	}
	if u := Expanded([]Term{Limit("", 3*math.Sqrt(3)), {Standard: 4}}); math.Abs(u-10) > 1e-9 {
		t.Errorf("3 and 4 expand to %v", u)
	}
}

func TestFormat1CertificatesSurviveWhole(t *testing.T) {
	for procedure, record := range map[string]interface{ Save(string) (string, error) }{
		"gain": new(Certificate), "offset": new(Certificate), "tempco": new(Certificate), "sweep": new(Sweep),
	} {
		frozen, err := os.ReadFile("testdata/" + procedure + "-format1.json")
		if err == nil {
			err = json.Unmarshal(frozen, record)
		}
		if err != nil {
			t.Fatal(err)
		}
		path, err := record.Save(t.TempDir())
		if again, _ := os.ReadFile(strings.TrimSuffix(path, "html") + "json"); err != nil || !bytes.Equal(again, frozen) {
			t.Errorf("%s: %v:\n%s", procedure, err, again)
		}
	}
}

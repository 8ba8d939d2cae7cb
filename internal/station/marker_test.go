package station

import (
	"reflect"
	"testing"
	"time"

	"github.com/gaugebench/gaugebench/internal/safefile"
)

func TestAMarkerOfFormat1Opens(t *testing.T) {
	var got marker
	err := safefile.ReadJSON("testdata/format1/marker.json", "marker", markerFormat, &got)
	want := marker{
		Format: 1, Started: time.Date(2026, 3, 2, 9, 30, 0, 0, time.UTC), Run: "runs/20260302-093000-capacity-check", Simulated: true, Steered: true, Ended: true,
		Outputs: []output{{Role: "load", Driver: "manual"}, {"source", "rigol-dp800", "serial:COM3", 19200, 2}},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

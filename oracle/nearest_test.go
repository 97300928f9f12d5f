package oracle_test

import (
	"testing"

	"github.com/pgconform/pgconform/oracle"
)

func TestNearest(t *testing.T) {
	for version, want := range map[string]string{
		"17.2": "embedded:17.2", "17.3": "embedded:17.2", "13.0.0": "embedded:13.6", "18beta1": "embedded:18.0",
		"15.2-YB-2.25.0.0-b0": "embedded:15.1", "9.6.24": "", "v1.5.6": "", "": "",
	} {
		if got := oracle.Nearest(version); got != want {
			t.Errorf("%q: got %q, want %q", version, got, want)
		}
	}
}

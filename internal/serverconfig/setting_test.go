package serverconfig

import "testing"

func TestSettingIsReadAndCompared(t *testing.T) {
	for _, c := range []struct {
		line, value, unit string
		met               bool
	}{
		{"work_mem = 1GB # plenty", "1048576", "kB", true},
		{"shared_buffers '32MB'", "4096", "8kB", true},
		{"work_mem = 64", "4096", "kB", false},
		{"JIT=false", "off", "", true},
		{"jit = on", "off", "", false},
		{`a.b = 'it''s # \\'`, `it's # \`, "", true},
		{"shared_preload_libraries = 'a'", `b, "a"`, "", true},
		{"shared_preload_libraries = 'a,c'", "a, b", "", false},
	} {
		s, err := Parse(c.line)
		again, _ := Parse(s.String())
		if err != nil || again != s || s.MetBy(c.value, c.unit) != c.met {
			t.Errorf("%s is read as %v (%v), and again as %v", c.line, s, err, again)
		}
	}
}

package impl_test

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func goList(t *testing.T, args ...string) []string {
	t.Helper()
	out, err := exec.Command("go", append([]string{"list"}, args...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(out))
}

// A user's go.sum gets the modules of each package that impl needs, and of those packages' tests.
func TestPackagesAndTheirTestsNeedOneModule(t *testing.T) {
	ours := goList(t, "-deps", "-f", "{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}", ".")
	modules := goList(t, append([]string{"-deps", "-test", "-f", "{{if and .Module (not .Module.Main)}}{{.Module.Path}}{{end}}"}, ours...)...)
	slices.Sort(modules)
	if modules = slices.Compact(modules); !slices.Equal(modules, []string{"github.com/cockroachdb/apd/v3"}) {
		t.Errorf("they need %v; move such tests to internal/agreement", modules)
	}
}

func TestGeneratorsImportNoDriver(t *testing.T) {
	banned := regexp.MustCompile("pgx|docker|moby|impl/internal|/impl$")
	for _, pkg := range goList(t, "-deps", "../generators") {
		if banned.MatchString(pkg) {
			t.Errorf("the generators depend on %s", pkg)
		}
	}
}

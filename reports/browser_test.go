//go:build tools

package reports_test

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/reports"
)

// browse returns the text of each element of the page as Chromium has built it, by
// the element's name, #id and .class.
func browse(t *testing.T, r *harness.Result) map[string][]string {
	t.Helper()
	page := filepath.Join(t.TempDir(), "report.html")
	pgtest.Must(t, reports.WriteFile(page, r))
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom", "file://" + page,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	dump, err := exec.Command(cmp.Or(os.Getenv("CHROMIUM"), "chromium"), args...).Output()
	pgtest.Must(t, err)
	document, err := html.Parse(strings.NewReader(string(dump)))
	pgtest.Must(t, err)
	elements := map[string][]string{}
	for node := range document.Descendants() {
		var text string
		for inner := range node.Descendants() {
			if inner.Type == html.TextNode {
				text += inner.Data
			}
		}
		keys := []string{node.Data}
		for _, a := range node.Attr {
			keys = append(keys, map[string]string{"id": "#", "class": "."}[a.Key]+a.Val, "["+a.Key+"]")
		}
		for _, key := range keys {
			if node.Type == html.ElementNode {
				elements[key] = append(elements[key], text)
			}
		}
	}
	return elements
}

func TestToolPageShowsMarkupAsText(t *testing.T) {
	page := browse(t, hostile(t))
	if page["#planted"] != nil || !strings.HasPrefix(page[".aside detail"][0], "</pre><img id=planted src=x>]]>") {
		t.Errorf("the target's error is shown as %q", page[".aside detail"])
	}
	if page["[src]"] != nil || page["[href]"] != nil || page["script"] != nil {
		t.Error("the page refers to something outside")
	}
}

func TestToolPageHasVerdictHeatMapAndFindings(t *testing.T) {
	for target, verdict := range map[string]string{"impl": "Conforms: no divergence", "mutant:empty-array-null": "Diverges: 1 finding"} {
		r, err := harness.Fuzz(t.Context(), harness.Options{Oracle: pgtest.URL(t), Target: target, Cases: 10_000, Out: t.TempDir()})
		pgtest.Must(t, err)
		page := browse(t, r)
		if page["#verdict"][0] != verdict || len(page[".clean"]) < 250 || len(page["article"]) != len(r.Divergences) || (page[".wrong1"] != nil) != (target != "impl") {
			t.Errorf("%s: %q with %d clean squares", target, page["#verdict"], len(page[".clean"]))
		}
		if target != "impl" && (page[".sql"][0] != "SELECT 0 = ANY ('{}') AS result;" || !strings.Contains(page[".why"][0], "the array is empty") || !strings.HasPrefix(page[".command"][0], "pgconform replay ")) {
			t.Errorf("the finding reads %q", page["article"])
		}
	}
}

package reports

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/plain"
)

//go:embed page.html
var pageSource string

var page = template.Must(template.New("page").Funcs(template.FuncMap{
	"text": plain.Lines, "count": plain.Count, "kind": kindName, "status": status,
	"whole": func(rows, first cases.Outcome) string { return string(cmp.Or(rows, first)) },
}).Parse(pageSource))

// HTML writes one page that needs no other file, no network and no script.
func HTML(w io.Writer, r *harness.Result) error {
	type section struct {
		Kind     harness.Kind
		Counts   bool
		Findings []harness.Finding
	}
	var sections []section
	for _, f := range failingFirst(r) {
		if n := len(sections); n == 0 || sections[n-1].Kind != f.Kind || sections[n-1].Counts != f.Fails {
			sections = append(sections, section{Kind: f.Kind, Counts: f.Fails})
		}
		last := &sections[len(sections)-1]
		last.Findings = append(last.Findings, f)
	}
	notReached, _ := missed(r)
	return page.Execute(w, struct {
		*harness.Result
		Verdict    string
		Facts      []fact
		Grid       grid
		Sections   []section
		Omissions  []fact
		NotReached []string
	}{r, verdict(r), facts(r), heatMap(r), sections, leftOut(r), notReached})
}

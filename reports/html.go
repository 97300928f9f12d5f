package reports

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/text/plain"
)

//go:embed page.html
var pageSource string

var page = template.Must(template.New("page").Funcs(template.FuncMap{
	"text": plain.Lines, "count": plain.Count, "join": strings.Join,
}).Parse(pageSource))

// card is a finding, with all that the page says about it.
type card struct {
	harness.Finding
	Open                                 bool
	Sort, Gist, Status, Evidence, Ticket string
	Expected, Got                        side
}

type section struct {
	Heading string
	Cards   []card
}

// openCards is how many findings are unfolded at first.
const openCards = 10

func sections(r *harness.Result) (list []section) {
	add := func(heading string, findings []harness.Finding, open int) {
		s := section{Heading: heading}
		for i, f := range findings {
			c := card{Finding: f, Open: i < open, Sort: sortOf(r, f), Gist: gist(r, f), Status: status(f), Evidence: evidence(r, f), Ticket: ticket(r, f)}
			c.Expected, c.Got = sides(f)
			s.Cards = append(s.Cards, c)
		}
		if len(findings) > 0 {
			list = append(list, s)
		}
	}
	leading, inherited := listed(r)
	add("Findings", leading, openCards)
	add("Inherited from "+stockTitle(r), inherited, 0)
	add("Not counted", slices.DeleteFunc(slices.Clone(r.Divergences), isListed), 0)
	return list
}

// HTML writes one page that needs no other file, no network and no script.
func HTML(w io.Writer, r *harness.Result) error {
	notReached, _ := missed(r)
	summary := slices.DeleteFunc(facts(r), func(f fact) bool { // these have sections of their own
		return f.Name == "not reached" || f.Name == leftOutName
	})
	headline, kinds, _ := strings.Cut(verdict(r), " (")
	if r.ExitStatus() != 1 {
		headline, kinds = verdict(r), ""
	}
	return page.Execute(w, struct {
		*harness.Result
		Verdict, Kinds, TargetTitle string
		Facts, Omissions            []fact
		Grid                        grid
		Sections                    []section
		NotReached                  []string
	}{
		Result: r, Verdict: headline, Kinds: strings.Replace(kinds, ")", "", 1), TargetTitle: targetTitle(r), Facts: summary, Grid: heatMap(r),
		Sections: sections(r), Omissions: leftOut(r), NotReached: notReached,
	})
}

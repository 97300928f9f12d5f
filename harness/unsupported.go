package harness

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/pgconform/pgconform/internal/text/plain"
)

// Unanswered is an unsupported case.
type Unanswered struct {
	Case       int64  `json:"case"`
	Expression string `json:"expression"`
	Reason     string `json:"reason"`
}

// UnsupportedCause counts the unsupported cases whose reasons differ only in names and values.
type UnsupportedCause struct {
	Reason     string `json:"reason"`     // of the first
	Expression string `json:"expression"` // of the first
	Count      int64  `json:"count"`
}

const (
	maxUnanswered = 3
	maxCauses     = 40 // the last of them takes all further ones
)

// particulars are the parts of a reason that belong to one case.
var particulars = regexp.MustCompile(`"[^"]*"|'[^']*'|\(.*\)|\w*\d\w*`)

func (r *Result) countUnsupported(number int64, expression, reason string) {
	r.Unsupported++
	if len(r.Unanswered) < maxUnanswered {
		r.Unanswered = append(r.Unanswered, Unanswered{Case: number, Expression: plain.Cut(expression, 300), Reason: plain.Cut(reason, maxDetail)})
	}
	r.addCause(UnsupportedCause{Reason: plain.Cut(reason, 300), Expression: plain.Cut(expression, 1000), Count: 1})
}

// addCause keeps the commonest first.
func (r *Result) addCause(cause UnsupportedCause) {
	key := particulars.ReplaceAllString(cause.Reason, "")
	at := slices.IndexFunc(r.UnsupportedBy, func(other UnsupportedCause) bool { return particulars.ReplaceAllString(other.Reason, "") == key })
	switch {
	case at >= 0:
		r.UnsupportedBy[at].Count += cause.Count
	case len(r.UnsupportedBy) < maxCauses-1 || cause.Reason == otherCauses:
		r.UnsupportedBy = append(r.UnsupportedBy, cause)
	default:
		r.addCause(UnsupportedCause{Reason: otherCauses, Count: cause.Count})
	}
	slices.SortStableFunc(r.UnsupportedBy, func(a, b UnsupportedCause) int { return cmp.Compare(b.Count, a.Count) })
}

const otherCauses = "other causes"

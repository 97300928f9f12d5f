package analyse

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// This file gives up on the expressions that have a value in version 10, and another
// outcome in a later one. The input functions do the same for literals.

func (a *Analyser) later() bool { return a.Catalog.Reading.Has(types.Later) }

// laterKeywords became keywords after version 10, so that some version does not take
// them as an alias without AS.
var laterKeywords = strings.Fields(`call expression groups include nfc nfd nfkc nfkd normalize normalized others
	procedures routine routines stored support ties uescape`)

// CheckTokens gives up on text that a later version splits or parses otherwise.
func (a *Analyser) CheckTokens(text string) {
	if !a.later() {
		return
	}
	var last scan.Token
	inQuery := false
	for _, t := range scan.All(text) {
		a.Offset = int32(t.Pos)
		switch {
		case t.Pos == last.End && (last.Kind == scan.Number || last.Kind == scan.Param) && (t.Kind == scan.Word || t.Kind == scan.String && text[t.Pos] != '\''):
			fail.Unsupported("%.40s, which versions after 10 may read as one number or refuse", text[last.Pos:t.End])
		case t.Kind == scan.Number && t.Text[0] == '0' && strings.TrimLeft(t.Text, "0") == "9223372036854775808":
			fail.Unsupported("the number %.40s, to which versions after 10 may give another type", t.Text)
		case t.Kind == scan.String && text[t.Pos]|0x20 == 'e' && strings.Contains(strings.ReplaceAll(text[t.Pos:t.End], `\\`, ""), `\v`):
			fail.Unsupported(`the escape \v, which versions after 10 may read as a vertical tab`)
		case t.Is("system_user") && !last.Is("."), inQuery && slices.ContainsFunc(laterKeywords, t.Is) && endsOperand(last):
			fail.Unsupported("the name %s, which is a keyword in versions after 10", t.Text)
		}
		last, inQuery = t, inQuery || t.Is("select")
	}
}

// endsOperand errs on the side of yes.
func endsOperand(t scan.Token) bool {
	return t.Kind != scan.Operator && !slices.ContainsFunc([]string{"(", ",", ".", "as", "select", "from", "where", "and", "or", "not"}, t.Is)
}

// checkLaterCollations gives up where two collations may conflict. Version 10 needs a
// collation only to order text, but from version 12 equality and LIKE need one too.
func (a *Analyser) checkLaterCollations(op *catalog.Operator, x, y *plan.Node) {
	if op.Result != types.Bool || op.Go || op.Order != nil && strings.HasPrefix(op.Name, "*") { // *= and its kin compare bytes
		return
	}
	conflict := !x.Collated && !y.Collated && x.Implicit.Merge(y.Implicit).Mixed()
	if !x.Type.Collatable() && (x.Type != y.Type || x.Type == types.Record || x.Type == types.Record.Array) {
		conflict = hasOwnCollation(x) || hasOwnCollation(y)
	}
	if conflict {
		fail.Unsupported("the operator %s on text whose collations may conflict, which versions after 10 refuse", op.Name)
	}
}

func hasOwnCollation(n *plan.Node) bool {
	return holds(n, func(f types.Field) bool { return f.Collation != types.DefaultCollation })
}

package query

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Function calls a SQL function whose body is the predicate Args[0], and whose arguments are
// the columns in it. A planner may inline it. Its Text is "" or Strict.
const Function = "function"

// Strict makes a function give null for a NULL argument, whatever its body would.
const Strict = "strict"

func init() {
	kinds[Function] = kind{
		args: 1, need: "function",
		text:    spellFunction,
		simpler: func(_ *Case, n *Node) []*Node { return []*Node{n.Args[0], n.WithText("")} },
	}
}

// Arguments returns the columns that a function takes, each once.
func Arguments(function *Node) []*Node {
	columns := slices.SortedFunc(slices.Values(free(function)), func(a, b *Node) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Text, b.Text))
	})
	return slices.CompactFunc(columns, (*Node).Equal)
}

func spellFunction(s *speller, n *Node) string {
	name := "t_test"
	if len(s.script.Names) > 0 {
		name += strconv.Itoa(len(s.script.Names) + 1)
	}
	inner := *s
	inner.separator = "_"
	var declarations []string
	for _, column := range Arguments(n) {
		declarations = append(declarations, inner.sql(column)+" "+column.Type)
	}
	signature := name + "(" + strings.Join(declarations, ", ") + ")"
	body, quote := "SELECT "+inner.sql(n.Args[0]), "$$"
	if s.fenced { // so that it is called, and not inlined
		body += " OFFSET 0"
	}
	if strings.Contains(body, "$") {
		quote = "$body$"
	}
	traits := strings.TrimSpace("STABLE " + strings.ToUpper(n.Text))
	s.create(name, "CREATE FUNCTION "+signature+" RETURNS boolean LANGUAGE sql "+traits+" AS "+quote+body+quote, "DROP FUNCTION "+signature)
	return name + "(" + s.list(Arguments(n)) + ")"
}

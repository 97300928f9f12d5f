package probe

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/internal/engine/ask"
	"github.com/pgconform/pgconform/internal/sql/edge"
	"github.com/pgconform/pgconform/internal/sql/feature"
	"github.com/pgconform/pgconform/internal/sql/layout"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// sample is a type of column, and a value of it.
type sample struct {
	typeName string
	value    *string
}

// samples has one for each type that a generated column can have, with int4 first.
func samples(own []layout.OwnType) []sample {
	list := []sample{{"int4", new("1")}, {"int4_domain", new("1")}, {"text_domain", new("a")}}
	add := func(name, pair, value string) {
		quoted := `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
		if name != "int4" {
			list = append(list, sample{name, &value})
		}
		list = append(list, sample{name + "[]", new("{" + quoted + "}")})
		if pair != "" {
			list = append(list, sample{pair, new("(" + quoted + ",)")}, sample{pair + "[]", new(`{"(,)"}`)})
		}
	}
	names := []string{edge.Enum}
	for _, t := range feature.Types {
		names = append(names, t.String())
	}
	for _, name := range names {
		if values := edge.Values(name); name != "json" && values != nil {
			add(name, name+"_pair", values[len(values)/2].Text)
		}
	}
	for _, name := range []string{"int4range", "numrange", "money_range"} {
		add(name, "", "[1,2)")
	}
	add("money", "", "1")
	for _, t := range own {
		pair, _ := t.Pair()
		add(t.Name, pair, t.Values[0])
	}
	return list
}

// listOf asks for the values of a query's column x, in the order of its column n.
func listOf[T string | int](ctx context.Context, o *ownProber, query string) (list []T, refusal string) {
	if o.err != nil {
		return nil, ""
	}
	expr := "(SELECT coalesce(json_agg(x ORDER BY n), '[]') FROM (" + query + ") q)"
	questions := []ask.Question{{Case: &cases.Case{Expr: expr, Context: cases.Const}, Alone: true, Text: true}}
	o.err = o.target.Ask(ctx, questions)
	if questions[0].Outcome != cases.True || json.Unmarshal([]byte(questions[0].Detail), &list) != nil {
		return nil, questions[0].Message()
	}
	return list, ""
}

// ownType asks the target about a user's type, which has its samples in a VALUES list.
func (o *ownProber) ownType(ctx context.Context, name, values string) {
	texts := "SELECT format('%s', v) AS x, row_number() OVER () AS n FROM (" + values + ") s(v) WHERE v IS NOT NULL"
	t := layout.OwnType{Name: name}
	var refusal string
	t.Values, refusal = listOf[string](ctx, o, "SELECT * FROM ("+texts+") s WHERE format('%s', x::"+name+") IS NOT NULL")
	if len(t.Values) == 0 && o.err == nil {
		if refusal == "" {
			refusal = "all are NULL"
		}
		o.err = fmt.Errorf(`the samples of the type %s cannot be read: %s; mend them, or create the type below "-- once"`, name, refusal)
	}
	if o.err != nil {
		return
	}
	t.Ranks, _ = listOf[int](ctx, o, "SELECT rank() OVER (ORDER BY x::"+name+") - 1 AS x, n FROM ("+texts+") s")
	t.Operators = o.operators(ctx, t)
	table, index := withColumn(layout.Names[0], plainTable(), layout.On(layout.HashIndex), sample{name, &t.Values[0]})
	table.Layout = []cases.Part{index}
	t.Hashes = o.refusal(ctx, over(table, cases.Where)) == ""
	if _, pair := t.Pair(); t.Ranks != nil {
		o.setup = append(o.setup, pair)
	}
	o.Probed.Types = append(o.Probed.Types, t)
}

// classOperators lists the search operators of the operator classes for a type a, and their negators.
const classOperators = `SELECT DISTINCT o.oprname::text AS x, o.oprname::text AS n FROM pg_amop m
	JOIN pg_type a ON a.oid = m.amoplefttype AND a.oid = m.amoprighttype AND m.amoppurpose = 's'
	JOIN pg_operator member ON member.oid = m.amopopr JOIN pg_operator o ON o.oid IN (member.oid, member.oprnegate) WHERE `

// operators returns those of a type's own classes. An enum or a domain has none, and then gets
// those of any class that take two of its values.
func (o *ownProber) operators(ctx context.Context, t layout.OwnType) []string {
	names, _ := listOf[string](ctx, o, classOperators+"a.oid = "+scan.Quote(t.Name)+"::regtype")
	if len(names) == 0 {
		names, _ = listOf[string](ctx, o, classOperators+"true")
	}
	value := scan.Quote(t.Values[0]) + "::" + t.Name
	return slices.DeleteFunc(names, func(operator string) bool {
		_, refusal := listOf[int](ctx, o, "SELECT 1 AS x, 1 AS n WHERE "+value+" "+operator+" "+value)
		return refusal != "" || strings.HasPrefix(operator, "*") // those compare the bytes of records
	})
}

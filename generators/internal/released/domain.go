package released

import (
	"slices"
	"strconv"

	"github.com/pgconform/pgconform/generators/internal/released/edge"
	"github.com/pgconform/pgconform/impl/syntax"
	"github.com/pgconform/pgconform/internal/sql/feature"
)

type (
	value = edge.Value // nil is NULL
	pair  = edge.Pair
)

// domain is a scalar type with its values.
type domain struct {
	name                string // as a feature
	number              bool
	index               int
	feature             feature.Feature
	scalar, array, pair *syntax.Type
	modified            []*syntax.Type
	values, plain       []*value
	family              []*domain           // with itself
	pairs, ties         map[*domain][]pair  // with the members of the family
	twins               map[*domain][]pair  // ties that are written differently
	extremes            map[*domain][]pair  // with an edge value, or the least or greatest, on the left
	near                map[*value][]*value // in this domain, of any value of the family
}

var (
	domains      []*domain // the plainest first
	domainByName = map[string]*domain{}
	plainTexts   = map[string]bool{}
)

func init() {
	for _, name := range edge.Types {
		newDomain(name, feature.TypeNamed(name).Feature)
	}
	newDomain(edge.Enum, feature.Enum)
	for _, d := range domains {
		d.relate()
	}
}

func newDomain(typeName string, f feature.Feature) {
	d := &domain{
		name: f.String(), index: len(domains), feature: f,
		scalar: &syntax.Type{Name: typeName}, array: &syntax.Type{Name: typeName, Array: true}, pair: &syntax.Type{Name: typeName + "_pair"},
		pairs: map[*domain][]pair{}, twins: map[*domain][]pair{}, extremes: map[*domain][]pair{},
		ties: map[*domain][]pair{}, near: map[*value][]*value{},
	}
	for _, text := range edge.Modifiers[typeName] {
		t, _ := syntax.ParseType(text)
		t.Spelling = ""
		d.modified = append(d.modified, t)
	}
	domains, domainByName[typeName] = append(domains, d), d
}

func (d *domain) relate() {
	name := d.scalar.Name
	d.number = edge.Family(name)[0] == "int4"
	d.values, d.plain = edge.Values(name), edge.Plain(name)
	for _, v := range d.plain {
		plainTexts[v.Text] = true
	}
	for _, otherName := range edge.Family(name) {
		other := domainByName[otherName]
		d.family, d.pairs[other] = append(d.family, other), edge.Pairs(name, otherName)
		for _, p := range d.pairs[other] {
			other.near[p.A] = append(other.near[p.A], p.B)
			if p.A.Rank == p.B.Rank {
				d.ties[other] = append(d.ties[other], p)
			}
			if p.A.Rank == p.B.Rank && p.A != p.B {
				d.twins[other] = append(d.twins[other], p)
			}
			if p.A.Edge || p.A.Rank == d.values[0].Rank || p.A.Rank == d.values[len(d.values)-1].Rank {
				d.extremes[other] = append(d.extremes[other], p)
			}
			if p.A.Rank == p.B.Rank && p.A.Edge { // twice, as equality is where they go wrong
				d.extremes[other] = append(d.extremes[other], p)
			}
		}
	}
}

func (d *domain) find(text string) *value {
	if i := slices.IndexFunc(d.values, func(v *value) bool { return v.Text == text }); i >= 0 {
		return d.values[i]
	}
	return nil
}

func (d *domain) is(names ...string) bool { return slices.Contains(names, d.name) }

var fillers = func() []struct{ number, text value } {
	list := make([]struct{ number, text value }, slices.Max(longLengths))
	for n := range list {
		list[n].number, list[n].text = value{Text: strconv.Itoa(11 + n), Rank: -1, Bare: "int4"}, value{Text: "k" + strconv.Itoa(n), Rank: -1}
	}
	return list
}()

// nth returns one of many different values, for a long list.
func (d *domain) nth(n int) *value {
	switch d.family[0].name {
	case "int4":
		return &fillers[n].number
	case "text":
		return &fillers[n].text
	}
	return d.values[n%len(d.values)]
}

// mixedRows are the named composites whose fields differ in type.
var mixedRows = []struct {
	name   string
	labels [2]string
	types  [2]string
}{{"pair", [2]string{"a", "b"}, [2]string{"int4", "text"}}, {"npair", [2]string{"a", "b"}, [2]string{"numeric", "float8"}}, {"jp", [2]string{"a", "j"}, [2]string{"int4", "json"}}}

// customTypes have the operator ===, which is not strict.
var customTypes = []string{"int4", "text"}

// definitions returns the types and operators that cases may use, without those that
// need a missing feature.
func definitions(missing feature.Set) (setup []string) {
	spell := func(name string) string { return feature.RespellType(domainByName[name].scalar, missing).String() }
	has := func(name string) bool { return !missing.Has(domainByName[name].feature) }
	composite := func(name string, labels, types [2]string) {
		if !missing.Has(feature.NamedRow) && has(types[0]) && has(types[1]) {
			setup = append(setup, "CREATE TYPE "+name+" AS ("+labels[0]+" "+spell(types[0])+", "+labels[1]+" "+spell(types[1])+")")
		}
	}
	if has(edge.Enum) {
		setup = append(setup, "CREATE TYPE "+edge.Enum+" AS ENUM ('sad', 'ok', 'happy')")
	}
	for _, row := range mixedRows {
		composite(row.name, row.labels, row.types)
	}
	for _, d := range domains {
		composite(d.pair.Name, [2]string{"a", "b"}, [2]string{d.scalar.Name, d.scalar.Name})
	}
	for _, name := range customTypes {
		if t := spell(name); !missing.Has(feature.Custom) && has(name) {
			setup = append(setup,
				"CREATE FUNCTION same("+t+", "+t+") RETURNS boolean LANGUAGE sql IMMUTABLE AS 'SELECT $1 IS NOT DISTINCT FROM $2'",
				"CREATE OPERATOR === (PROCEDURE = same, LEFTARG = "+t+", RIGHTARG = "+t+")")
		}
	}
	return slices.Clip(setup)
}

package impl

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/catalog"
	"github.com/pgconform/pgconform/impl/internal/define"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/internal/text/ddl"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// Catalog holds your own types and operators, and the settings of your database. The zero
// value is ready for use, and has the C collation and UTC. Once the definitions are made,
// any number of goroutines may use it.
type Catalog struct{ schema define.Schema }

// Settings describe a database. The rules of locales and time zones are not modelled, so
// an expression whose value depends on them is unsupported.
type Settings struct {
	Collation string // the database's LC_COLLATE and LC_CTYPE, such as "en_US.UTF-8"; empty for C
	TimeZone  string // the session's, such as "Europe/Berlin"; empty for UTC

	// Version is the major version of a server that you run, such as 18. With it, what
	// that server may answer otherwise than a new 10.23 is unsupported.
	Version int
}

// utcNames are the values of TimeZone, in lower case and without "etc/", that mean UTC.
var utcNames = []string{"", "utc", "uct", "universal", "zulu", "gmt", "gmt0", "gmt+0", "gmt-0", "greenwich"}

// NewCatalog returns an empty catalog for a database with the given settings.
func NewCatalog(settings Settings) *Catalog {
	c := new(Catalog)
	c.schema.Collation = types.CollationNamed(settings.Collation)
	c.schema.HasCollations = !c.schema.Collation.Bytewise()
	if !slices.Contains(utcNames, strings.TrimPrefix(strings.ToLower(settings.TimeZone), "etc/")) {
		c.schema.Reading |= types.Zoned
	}
	if settings.Version != 0 {
		c.schema.Reading |= types.Live
	}
	if settings.Version != 0 && settings.Version != 10 {
		c.schema.Reading |= types.Later
	}
	return c
}

// Define carries out one statement of these forms:
//
//	CREATE TYPE pair AS (a int4, b text)
//	CREATE TYPE mood AS ENUM ('sad', 'ok')
//	CREATE DOMAIN price AS numeric(8,2) NOT NULL CHECK (VALUE >= 0)
//	CREATE FUNCTION same(int4, int4) RETURNS bool LANGUAGE sql IMMUTABLE AS 'SELECT $1 IS NOT DISTINCT FROM $2'
//	CREATE OPERATOR === (PROCEDURE = same, LEFTARG = int4, RIGHTARG = int4)
//
// After an unsupported definition, expressions that use its name are unsupported.
func (c *Catalog) Define(statement string) error {
	parsed, err := ddl.Parse(statement)
	if err != nil {
		return &Error{Message: err.Error()}
	}
	return locate(fail.Try(func() { c.schema.Define(parsed) }), "", -1)
}

// Operator is a boolean operator written in Go.
type Operator struct {
	Name        string // such as "==="
	Left, Right string // type names
	Strict      bool   // a NULL operand gives null, without a call of Func

	// Func must depend on its operands alone, and be safe for concurrent use.
	Func func(left, right Value) Truth
}

// DefineOperator adds an operator, for use on its own and under ANY and ALL.
func (c *Catalog) DefineOperator(op Operator) error {
	return locate(fail.Try(func() {
		if tokens := scan.All(op.Name); len(tokens) != 1 || tokens[0].Kind != scan.Operator || tokens[0].Text != op.Name {
			fail.With(fail.InvalidName, "%q is not a valid operator name", op.Name)
		}
		if op.Func == nil {
			fail.With(fail.UndefinedFunction, "operator %s has no Func", op.Name)
		}
		left, _ := c.schema.Resolve(op.Left)
		right, _ := c.schema.Resolve(op.Right)
		c.schema.AddOperator(op.Name, &catalog.Operator{
			Name: op.Name, Left: left, Right: right, Result: types.Bool, Lenient: !op.Strict, Go: true,
			Apply: func(a, b types.Datum, _ *types.Type, _ *types.Witness) types.Datum {
				if truth := op.Func(valueOf(left, a), valueOf(right, b)); truth != Unknown {
					return types.Truth(truth == True)
				}
				return types.Datum{}
			},
		})
	}), "", -1)
}

// Package catalog knows the types and operators in scope, and chooses among the
// operators of one name as chapter 10 of the manual describes.
package catalog

import (
	"slices"
	"strings"

	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// Catalog holds the user's definitions on top of the built-in ones. A name whose
// definition was unsupported maps to nil, which makes its every use unsupported.
type Catalog struct {
	Settings
	domains   map[string]*Domain
	types     map[string]*types.Type
	operators map[string][]*Operator
	overloads bool // one of them has a built-in name
}

// otherTypes are the built-in types that the implementation lacks.
var otherTypes = wordSet(`char name int2vector regproc oid tid xid cid oidvector xml smgr point lseg
	path box polygon line abstime reltime tinterval unknown circle money macaddr inet cidr macaddr8 aclitem
	timetz bit varbit refcursor regprocedure regoper regoperator regclass regtype regrole regnamespace tsvector
	gtsvector tsquery regconfig regdictionary txid_snapshot int4range numrange tsrange tstzrange daterange
	int8range cstring any anyarray void trigger event_trigger language_handler internal opaque anyelement
	anynonarray anyenum fdw_handler index_am_handler tsm_handler anyrange`)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// Type finds a type by name. Built-in types hide the user's.
func (c *Catalog) Type(name string) *types.Type {
	name, builtinOnly := strings.CutPrefix(name, "pg_catalog.")
	if t := types.Builtin(name); t != nil {
		return t
	}
	t, defined := c.types[ownName(name)]
	switch {
	case otherTypes[name], !defined && name != ownName(name), strings.HasPrefix(name, "pg_"), defined && t == nil, !defined && strings.HasPrefix(name, "_"):
		fail.Unsupported("the type %s", name)
	case !defined && c.Reading.Has(types.Live):
		fail.Unsupported("the type %s, which is not defined here but may be on the server", name)
	case !defined || builtinOnly:
		fail.With(fail.UndefinedObject, "type %q does not exist", name)
	}
	return t
}

// AddType defines a type, or with nil marks the name as unsupported.
func (c *Catalog) AddType(name string, t *types.Type) {
	if _, taken := c.types[name]; taken {
		fail.With(fail.DuplicateObject, "type %q already exists", name)
	}
	if c.types == nil {
		c.types = map[string]*types.Type{}
	}
	c.types[name] = t
}

// AddOperator defines an operator, or with nil marks the name as unsupported.
func (c *Catalog) AddOperator(name string, op *Operator) {
	if op != nil && slices.ContainsFunc(c.operators[name], op.sameArguments) {
		fail.With(fail.DuplicateFunction, "operator %s already exists", name)
	}
	if c.operators == nil {
		c.operators = map[string][]*Operator{}
	}
	c.overloads = c.overloads || builtins[name] != nil
	c.operators[name] = append(c.operators[name], op)
}

// CanCoerce reports whether a value of one type can be had as another, which is not polymorphic.
func CanCoerce(from, to *types.Type, context types.Context) bool {
	if from == to || from == types.Unknown || Relabels(from, to) || from == types.Record && to.IsRow() {
		return true
	}
	cast := types.FindCast(from, to)
	return cast != nil && cast.Context <= context
}

// Relabels reports whether from is a named composite, or an array of one, and to is
// its anonymous counterpart. Such a value passes unchanged and keeps its type.
func Relabels(from, to *types.Type) bool {
	return to == types.Record && from.IsRow() || to == types.Record.Array && from.Elem != nil && from.Elem.IsRow()
}

package catalog

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// family holds the built-in operators of one name, and remembers its choices.
type family struct {
	members []*Operator
	chosen  [types.MaxID + 4][types.MaxID + 4]atomic.Pointer[Operator]
}

// slot returns the place of t in a family's memory. To the built-in operators all the
// user's composites are alike, as are all enums, and the arrays of either.
func slot(t *types.Type) int {
	switch {
	case t.ID != 0:
		return t.ID
	case t.Elem != nil:
		return slot(t.Elem) + 1
	case t.Category == types.EnumCategory:
		return types.MaxID + 2
	}
	return types.MaxID
}

// familyOf spares the commonest names a look-up.
func familyOf(name string) *family {
	switch name {
	case "=", "<", ">":
		return commonest[name[0]-'<']
	case "<=", "<>", ">=":
		return commonest[3+name[0]-'<'+name[1]-'=']
	}
	return builtins[name]
}

var commonest [6]*family // < = > <= <> >=

type signature [2]*types.Type

func (op *Operator) signature() signature { return signature{op.Left, op.Right} }

// Operator chooses the operator for the given operand types.
func (c *Catalog) Operator(name string, builtinOnly bool, left, right *types.Type) *Operator {
	var own, candidates []*Operator
	f := familyOf(name)
	if !builtinOnly && (f == nil || c.overloads) {
		own = c.operators[name]
	}
	cached := f != nil && own == nil && (left.ID != 0 || right.ID != 0 || left == right)
	if cached {
		if op := f.chosen[slot(left)][slot(right)].Load(); op != nil {
			return op
		}
	}
	args := signature{left, right}
	if f != nil {
		candidates = f.members
	}
	if slices.Contains(own, nil) || f == nil && slices.Contains(otherOperators, name) ||
		len(name) == 1 && strings.Contains("+-*/", name) && (own != nil || !numeric(args)) {
		fail.Unsupported("the operator %s %s %s", left.Name, name, right.Name)
	}
	if f == nil && own == nil && c.Reading.Has(types.Live) {
		fail.Unsupported("the operator %s, which is not defined here but may be on the server", name)
	}
	for _, op := range own {
		if !slices.ContainsFunc(candidates, op.sameArguments) {
			candidates = append(slices.Clip(candidates), op)
		}
	}
	op := choose(name, candidates, args)
	if cached {
		f.chosen[slot(left)][slot(right)].Store(op)
	}
	return op
}

func numeric(args signature) bool {
	count := func(category types.Category) int {
		return args.count(func(i int) bool { return args[i].Category == category })
	}
	return count(types.NumberCategory) > 0 && count(types.NumberCategory)+count(types.Unknown.Category) == 2
}

func (signature) count(holds func(position int) bool) (n int) {
	for i := range 2 {
		if holds(i) {
			n++
		}
	}
	return n
}

// assumed gives an untyped operand the type of the other.
func (s signature) assumed() signature {
	for i, t := range s {
		if t == types.Unknown {
			s[i] = s[1-i]
		}
	}
	return s
}

func choose(name string, all []*Operator, args signature) *Operator {
	var space [24]*Operator
	left, exact := space[:0], args.assumed()
	for _, op := range all {
		if op.signature() == exact {
			return op
		}
	}
	for _, op := range all {
		if accepts(op.signature(), args) {
			left = append(left, op)
		}
	}
	if len(left) == 0 {
		fail.With(fail.UndefinedFunction, "operator does not exist: %s %s %s", args[0].Name, name, args[1].Name)
	}
	left = best(left, func(declared signature) int {
		return args.count(func(i int) bool { return declared[i] == args[i] })
	})
	left = best(left, func(declared signature) int {
		return args.count(func(i int) bool {
			return declared[i] == args[i] || declared[i].Preferred && declared[i].Category == args[i].Category
		})
	})
	if len(left) > 1 {
		left = byCategory(left, args)
	}
	if len(left) > 1 && exact != args {
		left = slices.DeleteFunc(left, func(op *Operator) bool { return !accepts(op.signature(), exact) })
	}
	if len(left) != 1 {
		fail.With(fail.AmbiguousFunction, "operator is not unique: %s %s %s", args[0].Name, name, args[1].Name)
	}
	return left[0]
}

// best keeps the candidates with the highest score.
func best(candidates []*Operator, score func(signature) int) []*Operator {
	top := 0
	for _, op := range candidates {
		top = max(top, score(op.signature()))
	}
	return slices.DeleteFunc(candidates, func(op *Operator) bool { return score(op.signature()) < top })
}

// byCategory picks a category for each untyped operand: string if any candidate takes
// one, else the only one on offer. Preferred types win within it. Where there is no
// such category, or no candidate fits them all, every candidate stays.
func byCategory(candidates []*Operator, args signature) []*Operator {
	var categories [2]types.Category
	var preferred [2]bool
	for i, t := range args {
		if t != types.Unknown {
			continue
		}
		category := func(op *Operator) types.Category { return op.signature()[i].Category }
		categories[i] = category(candidates[0])
		if slices.ContainsFunc(candidates, func(op *Operator) bool { return category(op) == types.StringCategory }) {
			categories[i] = types.StringCategory
		} else if slices.ContainsFunc(candidates, func(op *Operator) bool { return category(op) != categories[i] }) {
			return candidates
		}
		preferred[i] = slices.ContainsFunc(candidates, func(op *Operator) bool {
			return category(op) == categories[i] && op.signature()[i].Preferred
		})
	}
	return best(candidates, func(declared signature) int {
		return args.count(func(i int) bool {
			return categories[i] == 0 || declared[i].Category == categories[i] && (declared[i].Preferred || !preferred[i])
		}) / 2
	})
}

func accepts(declared, args signature) bool {
	for i, t := range declared {
		if !t.Polymorphic() && !CanCoerce(args[i], t, types.Implicit) {
			return false
		}
	}
	_, ok := elementType(declared, args)
	return ok
}

// elementType finds the one type that the polymorphic operands must agree on. It is
// nil if they are all untyped.
func elementType(declared, args signature) (elem *types.Type, ok bool) {
	for i, t := range args {
		if !declared[i].Polymorphic() || t == types.Unknown {
			continue
		}
		if declared[i] == types.AnyArray {
			t = t.Elem
		}
		if t == nil || declared[i] == types.AnyRange || elem != nil && elem != t {
			return nil, false
		}
		elem = t
	}
	switch {
	case slices.Contains(declared[:], types.AnyEnum):
		return elem, elem != nil && elem.Category == types.EnumCategory
	case slices.Contains(declared[:], types.AnyNonArray):
		return elem, elem == nil || elem.Elem == nil
	}
	return elem, true
}

// Instantiate returns the concrete operand and result types of op for the given operands.
func (op *Operator) Instantiate(left, right *types.Type) (_, _, result *types.Type) {
	if !op.Left.Polymorphic() && !op.Right.Polymorphic() {
		return op.Left, op.Right, op.Result
	}
	elem, _ := elementType(op.signature(), signature{left, right})
	if elem == nil {
		fail.With(fail.DatatypeMismatch, "could not determine polymorphic type because input has type unknown")
	}
	concrete := func(t *types.Type) *types.Type {
		switch {
		case t == types.AnyRange:
			fail.With(fail.UndefinedObject, "could not find range type for data type %s", elem.Name)
		case t == types.AnyArray:
			return ArrayOf(elem)
		case t.Polymorphic():
			return elem
		}
		return t
	}
	return concrete(op.Left), concrete(op.Right), concrete(op.Result)
}

// ArrayOf returns the array type of t. Arrays of arrays do not exist.
func ArrayOf(t *types.Type) *types.Type {
	if t.Array == nil {
		fail.With(fail.UndefinedObject, "could not find array type for data type %s", t.Name)
	}
	return t.Array
}

// Package impl evaluates PostgreSQL 10's row and array comparisons without a server:
// IN, ANY and ALL, row constructors, composite values, *= and their neighbours.
//
// [Eval] answers an expression of constants. [Compile] prepares one with columns and
// parameters, to be evaluated many times. A [Catalog] adds your own types and operators.
//
// The answer is that of version 10.23 for a UTF8 database with the C collation and
// TimeZone UTC; declare any other, or a later version, with [NewCatalog].
// Where the server raises an error, an [*Error] carries its SQLSTATE.
// Valid SQL outside the package's scope gives an error that matches
// [errors.ErrUnsupported], never a guess. The scope is stated in docs/scope.md.
package impl

import (
	"sync"
	"unicode/utf8"

	"github.com/pgconform/pgconform/impl/internal/analyse"
	"github.com/pgconform/pgconform/impl/internal/eval"
	"github.com/pgconform/pgconform/impl/internal/explain"
	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/plan"
	"github.com/pgconform/pgconform/impl/internal/types"
	"github.com/pgconform/pgconform/impl/syntax"
)

// Truth is a value of SQL's three-valued logic. A filter keeps a row only for True.
type Truth uint8

// The truth values.
const (
	Unknown = Truth(eval.Null) // SQL's null
	False   = Truth(eval.False)
	True    = Truth(eval.True)
)

// String returns "true", "false" or "null".
func (t Truth) String() string { return [...]string{"null", "false", "true"}[t] }

// Error is the type of every error that this package returns. Its fields are SQLState,
// Message and Position; SQLState is empty if the input is unsupported.
type Error = syntax.Error

// Eval evaluates a boolean expression of constants.
func Eval(expr string) (Truth, error) { return builtin.Eval(expr) }

// Compile prepares a boolean expression over the given variables. It also takes a
// constraint as pg_get_constraintdef prints it, "CHECK (…)", which only False violates.
func Compile(expr string, vars ...Variable) (*Predicate, error) {
	return builtin.Compile(expr, vars...)
}

var builtin Catalog

// workspace is the memory that one evaluation needs, kept from one to the next.
type workspace struct {
	parser  syntax.Parser
	arena   plan.Arena
	machine eval.Machine
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// Eval is like the function [Eval], with the definitions of c.
func (c *Catalog) Eval(expr string) (Truth, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	_, truth, err := c.evaluate(w, expr)
	return truth, err
}

// Explain evaluates expr as Eval does, and tells in prose which rules applied, to
// which types, and what decided. The wording may change between releases. With an
// error, the text shows how far the evaluation got, and is empty if it never began.
func (c *Catalog) Explain(expr string) (string, error) {
	w := &workspace{machine: eval.Machine{Trace: eval.Trace{}}}
	root, _, err := c.evaluate(w, expr)
	if root == nil {
		return "", err
	}
	var text string
	if failure := fail.Try(func() { text = explain.Text(root, w.machine.Trace) }); failure != nil {
		return "", failure
	}
	return text, err
}

func (c *Catalog) evaluate(w *workspace, expr string) (root *plan.Node, truth Truth, err error) {
	reading := c.schema.Reading
	tree, err := w.parser.Parse(expr)
	if err != nil {
		return nil, Unknown, parseError(err, reading)
	}
	w.arena.Reset()
	w.machine.Reset()
	analyser := analyse.Analyser{Catalog: &c.schema.Catalog, Arena: &w.arena}
	failure := fail.Try(func() {
		analyser.CheckTokens(expr)
		root = analyser.Predicate(tree)
		folder := eval.Folder{Machine: &w.machine, Arena: &w.arena, InPlace: w.machine.Trace == nil}
		if reading.Has(types.Later) {
			folder.CheckConstants(root)
		}
		truth = Truth(folder.Test(folder.Fold(root)))
	})
	failure = certain(failure, reading)
	if root == nil {
		return nil, Unknown, locate(failure, expr, analyser.Offset)
	}
	return root, truth, evaluationError(failure, expr, &w.machine)
}

func evaluationError(failure *Error, expr string, m *eval.Machine) error {
	if failure != nil && m.Unsure && m.Offset >= 0 && failure.SQLState != "" {
		failure = &Error{Message: "an error that the server may skip by inlining a function: " + failure.Message}
	}
	return locate(failure, expr, m.Offset)
}

// locate returns failure, which may be nil, with the position of a byte offset in expr.
func locate(failure *Error, expr string, offset int32) error {
	if failure == nil {
		return nil
	}
	failure.Position = 0
	if offset >= 0 {
		failure.Position = utf8.RuneCountInString(expr[:offset]) + 1
	}
	return failure
}

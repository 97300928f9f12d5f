// Package node holds the tree of a query as plain data, so that a case can carry it and a
// file can store it. Package query says which kinds of node there are, and what they mean.
package node

import (
	"iter"
	"slices"
)

// Node is a part of a query. Trees share their nodes, so none is changed once it is made.
type Node struct {
	Kind  string  `json:"kind"`
	Text  string  `json:"text,omitempty"`
	Name  string  `json:"name,omitempty"` // of a relation: its own, or the one that a column is of
	Type  string  `json:"type,omitempty"` // of a value
	Not   bool    `json:"not,omitempty"`
	Style uint16  `json:"style,omitempty"` // a syntax.Style
	Args  []*Node `json:"args,omitempty"`
}

// New makes a node. It leaves out the arguments that are nil.
func New(kind, text string, args ...*Node) *Node {
	if slices.Contains(args, nil) {
		args = slices.DeleteFunc(slices.Clone(args), func(arg *Node) bool { return arg == nil })
	}
	return &Node{Kind: kind, Text: text, Args: args}
}

// Edit returns a copy of n that edit has changed.
func (n *Node) Edit(edit func(*Node)) *Node {
	changed := *n
	edit(&changed)
	return &changed
}

// With returns a copy of n with other arguments.
func (n *Node) With(args ...*Node) *Node {
	changed := *n
	changed.Args = args
	return &changed
}

// WithText returns a copy of n with another text.
func (n *Node) WithText(text string) *Node { return n.Edit(func(n *Node) { n.Text = text }) }

// WithArg returns a copy of n with another argument at one place.
func (n *Node) WithArg(at int, arg *Node) *Node {
	return n.With(slices.Replace(slices.Clone(n.Args), at, at+1, arg)...)
}

// WithoutArg returns a copy of n that lacks one argument.
func (n *Node) WithoutArg(at int) *Node { return n.With(slices.Concat(n.Args[:at], n.Args[at+1:])...) }

// Arg returns the first argument of a kind, or nil.
func (n *Node) Arg(kind string) *Node {
	for _, arg := range n.Args {
		if arg.Kind == kind {
			return arg
		}
	}
	return nil
}

// All yields n, and then the nodes below it from left to right.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.Has(func(n *Node) bool { return !yield(n) }) }
}

// Has reports whether n or a node below it passes a test.
func (n *Node) Has(test func(*Node) bool) bool {
	if test(n) {
		return true
	}
	for _, arg := range n.Args {
		if arg.Has(test) {
			return true
		}
	}
	return false
}

// Find lists the nodes of a kind, in the order of All.
func (n *Node) Find(kind string) (found []*Node) {
	for each := range n.All() {
		if each.Kind == kind {
			found = append(found, each)
		}
	}
	return found
}

// Map rewrites from the leaves up. Where rewrite returns nil, the node stays.
func (n *Node) Map(rewrite func(*Node) *Node) *Node {
	for i, arg := range n.Args {
		if changed := arg.Map(rewrite); changed != arg {
			n = n.WithArg(i, changed)
		}
	}
	if changed := rewrite(n); changed != nil {
		return changed
	}
	return n
}

// Equal reports whether two trees are alike in everything.
func (n *Node) Equal(other *Node) bool {
	return n == other || n.Kind == other.Kind && n.Text == other.Text && n.Name == other.Name && n.Type == other.Type &&
		n.Not == other.Not && n.Style == other.Style && slices.EqualFunc(n.Args, other.Args, (*Node).Equal)
}

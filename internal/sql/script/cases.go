package script

import "github.com/pgconform/pgconform/cases"

// AsWritten makes a case of each step, with those before it.
func AsWritten(steps []cases.Step) []cases.Case {
	list := make([]cases.Case, len(steps))
	for i, step := range steps {
		list[i] = cases.Case{Expr: step.SQL, Context: cases.Scripted, Script: &cases.Script{Steps: steps[:i:i], AsWritten: true}}
	}
	return list
}

// WithSteps returns a script with other steps before its last statement.
func WithSteps(c cases.Case, steps []cases.Step) cases.Case {
	c.Script = new(*c.Script)
	c.Script.Steps = steps
	return c
}

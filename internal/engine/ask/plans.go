package ask

import "github.com/pgconform/pgconform/cases"

// Undecided is the answer to a case with a plan whose truth meets an error. A plan may
// skip the row that raises it, so the error decides nothing.
func Undecided(a Answer) Answer {
	if a.Outcome == cases.Unsupported {
		return a
	}
	return Unsupported("an error that a plan may or may not meet: " + a.Detail)
}

// Unmade is the answer to a case whose plain tables an engine cannot make.
func Unmade(why string) Answer {
	return Answer{Outcome: cases.Unsupported, Detail: why, Unmade: true}
}

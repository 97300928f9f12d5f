package types

import "github.com/pgconform/pgconform/impl/internal/fail"

// maxJoined bounds an array that is made of others, whose size can double at each level of a query.
const maxJoined = 1 << 20

func checkJoined(elements int) {
	if elements > maxJoined {
		fail.Unsupported("an array of more than the limit of %d elements", maxJoined)
	}
}

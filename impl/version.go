package impl

import (
	"errors"

	"github.com/pgconform/pgconform/impl/internal/fail"
	"github.com/pgconform/pgconform/impl/internal/types"
)

// certain returns failure, which may be nil, or makes it unsupported if a server that
// differs as r says need not raise it. Later versions accept more, and meet errors in
// another order, so only the errors about the names of columns are left to them.
func certain(failure *Error, r types.Reading) *Error {
	if failure == nil || !r.Has(types.Later) {
		return failure
	}
	switch failure.SQLState {
	case "", fail.UndefinedTable, fail.UndefinedColumn, fail.AmbiguousColumn:
		return failure
	}
	return &Error{Message: "an error of version 10, which later versions may not raise: " + failure.Error(), Position: failure.Position}
}

// parseError is certain for an error of package syntax.
func parseError(err error, r types.Reading) error {
	failure, _ := errors.AsType[*Error](err)
	return certain(failure, r)
}

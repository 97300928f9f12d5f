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
	if failure == nil {
		return nil
	}
	switch failure.SQLState {
	case "", fail.UndefinedTable, fail.UndefinedColumn, fail.AmbiguousColumn:
		return failure
	}
	switch {
	case r.Has(types.Later):
		return &Error{Message: "an error of version 10, which later versions may not raise: " + failure.Error(), Position: failure.Position}
	case r.Has(types.Live) && failure.SQLState == fail.UndefinedObject:
		return &Error{Message: "a type that the server may have: " + failure.Message, Position: failure.Position}
	}
	return failure
}

// parseError is certain for an error of package syntax.
func parseError(err error, r types.Reading) error {
	failure, _ := errors.AsType[*Error](err)
	return certain(failure, r)
}

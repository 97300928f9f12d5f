package impl

import (
	"slices"

	"github.com/pgconform/pgconform/impl/internal/origin"
)

// mark says where a variable or a value of package pgxrow comes from.
type mark = origin.Mark

// originsOf returns where each column among vars comes from, or nil if none was described.
func originsOf(vars []Variable) []*origin.Column {
	var origins []*origin.Column
	described := false
	for _, v := range vars {
		if v.kind == columnVariable {
			origins = append(origins, origin.Of(v.mark))
			described = described || origin.Of(v.mark) != nil
		}
	}
	if !described {
		return nil
	}
	return origins
}

// arrange puts the values of a result in the places of the described columns, by name and
// type, since the table may have changed. A column that has no such value, or two, gets
// Missing. The caller's own values keep their order, in the places that are left.
func arrange(columns []*origin.Column, values []Value, wanted int) []Value {
	if len(values) == wanted && inPlace(columns, values) || !slices.ContainsFunc(values, fromResult) {
		return values
	}
	own := slices.DeleteFunc(slices.Clone(values), fromResult)
	arranged := slices.Repeat([]Value{Missing()}, len(columns))
	for i, column := range columns {
		if column != nil {
			arranged[i] = onlyValue(column, values)
		} else if len(own) > 0 {
			arranged[i], own = own[0], own[1:]
		}
	}
	return append(arranged, own...)
}

func fromResult(v Value) bool { return origin.Of(v.mark) != nil }

// inPlace reports whether each described column has its own value, or one that the caller made.
func inPlace(columns []*origin.Column, values []Value) bool {
	for i, column := range columns {
		if sent := origin.Of(values[i].mark); column != nil && sent != nil && !column.Takes(sent) {
			return false
		}
	}
	return true
}

func onlyValue(column *origin.Column, values []Value) Value {
	fits := func(v Value) bool { return fromResult(v) && column.Takes(origin.Of(v.mark)) }
	at := slices.IndexFunc(values, fits)
	if at < 0 || slices.ContainsFunc(values[at+1:], fits) {
		return Missing()
	}
	return values[at]
}

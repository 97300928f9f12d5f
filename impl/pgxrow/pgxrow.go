// Package pgxrow brings rows from pgx and from logical replication to [impl.Predicate.Eval].
//
// [Describe] reads a table's columns, with their types and collations, from the server.
// [Table.Values] converts a row of a result, and [Table.Change] a message of pgoutput. Both work
// from the bytes that the server sent, because the Go values of rows.Values lose bounds
// and dimensions of arrays, the scale of a numeric, and the text of JSON.
package pgxrow

import (
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/internal/origin"
)

// Configure makes a connection print values in full, and in the styles that package impl
// reads. Apply it before connecting, above all to a replication connection: by default
// a server before version 12 rounds the floats that it sends as text.
func Configure(config *pgconn.Config) {
	if config.RuntimeParams == nil {
		config.RuntimeParams = map[string]string{}
	}
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.RuntimeParams["DateStyle"] = "ISO"
	config.RuntimeParams["IntervalStyle"] = "postgres"
	config.RuntimeParams["bytea_output"] = "hex"
	config.RuntimeParams["extra_float_digits"] = "3"
}

// Values converts the current row, in text or binary format, to a value for each column of
// the result. A binary value of a type that package impl lacks becomes [impl.Missing].
//
// Each value remembers its column. So a predicate over [Table.Columns] finds them by
// name and type, as [Table.Values] does, and one over other columns takes them in order.
func Values(rows pgx.Rows) ([]impl.Value, error) {
	fields, raw := rows.FieldDescriptions(), rows.RawValues()
	if len(raw) != len(fields) {
		return nil, errNoRow
	}
	registered := noCodecs
	if conn := rows.Conn(); conn != nil {
		registered = codecsOf(conn.TypeMap())
	}
	values, sources := make([]impl.Value, len(fields)), make([]origin.Column, len(fields))
	for i, field := range fields {
		var err error
		values[i], err = fieldValue(registered, field, raw[i])
		if err != nil {
			return nil, err
		}
		sources[i] = sourceOf(field)
		origin.Set(&values[i], &sources[i])
	}
	return values, nil
}

// Values converts the current row of a query on the table to a value for each of t.Columns.
// The query may select them in any order, among others. A column is [impl.Missing] unless
// the result has just one of its name and type that is not from another table.
func (t *Table) Values(rows pgx.Rows) ([]impl.Value, error) {
	fields, raw := rows.FieldDescriptions(), rows.RawValues()
	if len(raw) != len(fields) {
		return nil, errNoRow
	}
	values, seen := t.missingRow(), make([]bool, len(t.attributes))
	for i, field := range fields {
		a, known := t.attributes[field.Name]
		if source := sourceOf(field); !known || !a.result.Takes(&source) {
			continue
		}
		value, err := fieldValue(t.codec, field, raw[i])
		if err != nil {
			return nil, err
		}
		if seen[a.Position] {
			value = impl.Missing()
		}
		values[a.Position], seen[a.Position] = value, true
	}
	return values, nil
}

var errNoRow = errors.New("pgxrow: there is no current row; call Next first")

func sourceOf(field pgconn.FieldDescription) origin.Column {
	return origin.Column{Name: field.Name, Relation: field.TableOID, Type: field.DataTypeOID, Modifier: field.TypeModifier}
}

func fieldValue(own codecs, field pgconn.FieldDescription, raw []byte) (impl.Value, error) {
	switch {
	case raw == nil:
		return impl.Null(), nil
	case field.Format == pgx.TextFormatCode:
		return impl.Text(string(raw)), nil
	}
	value, err := binaryValue(own, field.DataTypeOID, raw)
	if err != nil {
		return value, fmt.Errorf("pgxrow: column %q: %w", field.Name, err)
	}
	return value, nil
}

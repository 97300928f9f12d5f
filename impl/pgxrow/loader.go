package pgxrow

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// attribute is a column of a table, a field of a composite, or the base of a domain.
type attribute struct {
	Position      int // from 0
	Name          string
	TypeOID       uint32
	Modifier      int32
	TypeName      string
	Collation     string // empty for the default
	Deterministic bool
}

// Newer versions' columns are read through JSON, so that the queries run on version 10 too.
const (
	collationColumns = `CASE WHEN collname <> 'default' THEN format('%s.%I', collnamespace::regnamespace, collname) ELSE '' END,
		coalesce(to_jsonb(c)->>'collisdeterministic', 'true')::bool`

	columnsQuery = `SELECT row_number() OVER (ORDER BY attnum) - 1, attname::text, atttypid, atttypmod,
		format_type(atttypid, atttypmod), ` + collationColumns + `
		FROM pg_attribute LEFT JOIN pg_collation c ON c.oid = attcollation
		WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`

	baseQuery = `SELECT 0, '', typbasetype, typtypmod, format_type(typbasetype, typtypmod), ` + collationColumns + `
		FROM pg_type t LEFT JOIN pg_collation c ON c.oid = typcollation WHERE t.oid = $1`

	typeQuery = `SELECT typtype::text, CASE WHEN pg_type_is_visible(t.oid) THEN typname::text ELSE 'type ' || t.oid END,
		typrelid, CASE WHEN typtype = 'b' AND typlen = -1 AND typnamespace <> 'pg_catalog'::regnamespace THEN typelem ELSE 0 END,
		ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder),
		concat_ws(' ', CASE WHEN typnotnull THEN 'NOT NULL' END,
			(SELECT string_agg('CHECK (' || pg_get_expr(conbin, 0) || ')', ' ') FROM pg_constraint WHERE contypid = t.oid AND contype = 'c'))
		FROM pg_type t WHERE t.oid = $1`
)

// loader defines the user's types in a catalog as it meets them.
type loader struct {
	conn    *pgx.Conn
	catalog *impl.Catalog
	names   map[uint32]string // empty for a type that needs no definition
	codecs  map[uint32]pgtype.Codec
	bases   map[uint32]attribute // of the domains
}

func (l *loader) codec(oid uint32) pgtype.Codec { return l.codecs[oid] }

// baseOf looks through domains, as the server does when it announces the columns of a result.
func (l *loader) baseOf(a attribute) attribute {
	if base, isDomain := l.bases[a.TypeOID]; isDomain {
		return l.baseOf(base)
	}
	return a
}

// attributes returns each TypeName as the catalog knows it, with its collation.
func (l *loader) attributes(ctx context.Context, query string, oid uint32) ([]attribute, error) {
	rows, _ := l.conn.Query(ctx, query, oid) // CollectRows returns the error
	list, err := pgx.CollectRows(rows, pgx.RowToStructByPos[attribute])
	if err != nil {
		return nil, err
	}
	for i := range list {
		a := &list[i]
		name, err := l.define(ctx, a.TypeOID)
		if err != nil {
			return nil, err
		}
		if name != "" {
			a.TypeName = name
		}
		if !a.Deterministic { // not even its equality is known, so it counts as a type that impl lacks
			a.TypeName = `"string under a nondeterministic collation"`
		} else if a.Collation != "" {
			a.TypeName += " COLLATE " + a.Collation
		}
	}
	return list, nil
}

// userType is a row of typeQuery.
type userType struct {
	Kind           string
	Name           string
	Relation, Elem uint32
	Labels         []string
	Constraints    string
}

// define returns the name of an enum, composite or domain, or of an array of one.
func (l *loader) define(ctx context.Context, oid uint32) (string, error) {
	if name, seen := l.names[oid]; seen {
		return name, nil
	}
	rows, _ := l.conn.Query(ctx, typeQuery, oid) // CollectOneRow returns the error
	t, err := pgx.CollectOneRow(rows, pgx.RowToStructByPos[userType])
	if err != nil {
		return "", err
	}
	if t.Elem != 0 {
		l.codecs[oid] = &pgtype.ArrayCodec{}
		elem, err := l.define(ctx, t.Elem)
		if elem != "" {
			elem += "[]"
		}
		return elem, err
	}
	name := pgx.Identifier{t.Name}.Sanitize()
	statement, err := l.definition(ctx, oid, name, t)
	if statement == "" {
		name = ""
	} else {
		_ = l.catalog.Define(statement) // if it fails, impl lacks the type, and says so where it is used
	}
	l.names[oid] = name
	return name, err
}

func (l *loader) definition(ctx context.Context, oid uint32, name string, t userType) (string, error) {
	var parts []string
	switch t.Kind {
	case "e":
		l.codecs[oid] = &pgtype.EnumCodec{}
		for _, label := range t.Labels {
			parts = append(parts, scan.Quote(label))
		}
		return "CREATE TYPE " + name + " AS ENUM (" + strings.Join(parts, ", ") + ")", nil
	case "c":
		fields, err := l.attributes(ctx, columnsQuery, t.Relation)
		codec := &pgtype.CompositeCodec{}
		l.codecs[oid] = codec
		for _, field := range fields {
			codec.Fields = append(codec.Fields, pgtype.CompositeCodecField{Name: field.Name, Type: &pgtype.Type{OID: field.TypeOID}})
			parts = append(parts, pgx.Identifier{field.Name}.Sanitize()+" "+field.TypeName)
		}
		return "CREATE TYPE " + name + " AS (" + strings.Join(parts, ", ") + ")", err
	case "d":
		base, err := l.attributes(ctx, baseQuery, oid)
		if len(base) == 0 {
			return "", err
		}
		l.bases[oid], l.codecs[oid] = base[0], codecs(l.codec).find(base[0].TypeOID)
		return "CREATE DOMAIN " + name + " AS " + base[0].TypeName + " " + t.Constraints, nil
	}
	return "", nil
}

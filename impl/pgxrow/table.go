package pgxrow

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/internal/origin"
)

// Table is a table or view as the server described it. It is safe for concurrent use.
type Table struct {
	// Catalog has the server's version, the database's locale, the session's time zone,
	// and the enums, composites and domains that the columns need.
	Catalog *impl.Catalog
	// Columns are in the order of SELECT *. An expression may qualify them with the
	// name of the table, and with no other.
	Columns []impl.Variable

	identity   origin.Table
	attributes map[string]column
	codec      codecs
}

// column is a column as a relation message announces it, and as a result does.
type column struct {
	attribute
	result *origin.Column
}

func (t *Table) missingRow() []impl.Value {
	return slices.Repeat([]impl.Value{impl.Missing()}, len(t.attributes))
}

// Describe reads the definition of a table, which is named as in SQL: users, shop."Order".
// Call it again after a change to the table or its types. It refuses a connection that
// would garble values for want of [Configure].
func Describe(ctx context.Context, conn *pgx.Conn, name string) (*Table, error) {
	table, err := describe(ctx, conn, name)
	if err != nil {
		return nil, fmt.Errorf("pgxrow: describing %s: %w", name, err)
	}
	return table, nil
}

func describe(ctx context.Context, conn *pgx.Conn, name string) (*Table, error) {
	var relation uint32
	var encoding string
	var settings impl.Settings
	var printsInFull bool
	err := conn.QueryRow(ctx, settingsQuery, name).Scan(&relation, &encoding, &settings.Collation, &settings.TimeZone, &settings.Version, &printsInFull)
	if err != nil {
		return nil, err
	}
	if encoding != "UTF8" {
		return nil, fmt.Errorf("%w: the database has the encoding %s, not UTF8", errors.ErrUnsupported, encoding)
	}
	if !printsInFull {
		return nil, errors.New("the connection rounds floats or prints intervals ambiguously; call pgxrow.Configure on its config")
	}
	table := &Table{Catalog: impl.NewCatalog(settings), attributes: map[string]column{}}
	if err := table.readIdentity(ctx, conn, relation); err != nil {
		return nil, err
	}
	return table, table.readColumns(ctx, conn, relation)
}

func (t *Table) readIdentity(ctx context.Context, conn *pgx.Conn, relation uint32) error {
	var family []uint32
	err := conn.QueryRow(ctx, nameQuery, relation).Scan(&t.identity.Schema, &t.identity.Name, &family)
	t.identity.Relations = map[uint32]bool{}
	for _, member := range family {
		t.identity.Relations[member] = true
	}
	return err
}

func (t *Table) readColumns(ctx context.Context, conn *pgx.Conn, relation uint32) error {
	l := &loader{conn: conn, catalog: t.Catalog, names: map[uint32]string{}, codecs: map[uint32]pgtype.Codec{}, bases: map[uint32]attribute{}}
	attributes, err := l.attributes(ctx, columnsQuery, relation)
	for _, a := range attributes {
		base := l.baseOf(a)
		result := &origin.Column{Name: a.Name, Relation: relation, Type: base.TypeOID, Modifier: base.Modifier, Table: &t.identity}
		variable := impl.Column(a.Name, a.TypeName)
		origin.Set(&variable, result)
		t.Columns, t.attributes[a.Name] = append(t.Columns, variable), column{attribute: a, result: result}
	}
	byType := l.codecs // not the loader, which holds the connection
	t.codec = func(oid uint32) pgtype.Codec { return byType[oid] }
	return err
}

// Newer versions' columns are read through JSON, so that the queries run on version 10 too.
const (
	settingsQuery = `SELECT $1::text::regclass::oid, pg_encoding_to_char(encoding)::text,
		coalesce(to_jsonb(d)->>'datlocale', to_jsonb(d)->>'daticulocale',
			CASE WHEN datctype = datcollate THEN datcollate::text ELSE 'mixed' END),
		current_setting('TimeZone'), current_setting('server_version_num')::int / 10000,
		current_setting('IntervalStyle') <> 'sql_standard' AND current_setting('extra_float_digits')::int >=
			CASE WHEN current_setting('server_version_num')::int < 120000 THEN 3 ELSE 1 END
		FROM pg_database d WHERE datname = current_database()`

	nameQuery = `SELECT nspname::text, relname::text, ARRAY(WITH RECURSIVE family (id) AS
			(SELECT c.oid UNION SELECT inhrelid FROM pg_inherits, family WHERE inhparent = id) SELECT id FROM family)
		FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace WHERE c.oid = $1`
)

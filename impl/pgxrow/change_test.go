package pgxrow_test

import (
	"context"
	"crypto/rand"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pglogrepl"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/impl/pgxrow"
	"github.com/pgconform/pgconform/internal/pgtest"
	"github.com/pgconform/pgconform/internal/serverconfig"
	"github.com/pgconform/pgconform/oracle"
)

// subscriber follows the changes to all tables of a database over a replication connection.
type subscriber struct {
	conn     *pgconn.PgConn
	relation *pglogrepl.RelationMessage
}

// subscribe takes options of pgoutput.
func subscribe(t *testing.T, conn *pgx.Conn, args ...string) *subscriber {
	t.Helper()
	name := "test_" + strings.ToLower(rand.Text())
	execute(t, conn, "CREATE PUBLICATION "+name+" FOR ALL TABLES")
	execute(t, conn, "SET synchronous_commit = on")
	config := conn.Config().Config
	config.RuntimeParams = map[string]string{"replication": "database"}
	pgxrow.Configure(&config)
	replication, err := pgconn.ConnectConfig(t.Context(), &config)
	pgtest.Must(t, err)
	t.Cleanup(func() { _ = replication.Close(context.Background()) })
	_, err = pglogrepl.CreateReplicationSlot(t.Context(), replication, name, "pgoutput", pglogrepl.CreateReplicationSlotOptions{Temporary: true})
	pgtest.Must(t, err)
	options := pglogrepl.StartReplicationOptions{PluginArgs: append(args, "proto_version '1'", "publication_names '"+name+"'")}
	pgtest.Must(t, pglogrepl.StartReplication(t.Context(), replication, name, 0, options))
	return &subscriber{conn: replication}
}

// next waits for the next change, which must be to table.
func (s *subscriber) next(t *testing.T, table *pgxrow.Table) (before, after []impl.Value) {
	t.Helper()
	before, after, err := s.receive(t, table)
	pgtest.Must(t, err)
	return before, after
}

// receive waits for the next change, and returns what table makes of it.
func (s *subscriber) receive(t *testing.T, table *pgxrow.Table) (before, after []impl.Value, refusal error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	for before == nil && after == nil && refusal == nil {
		received, err := s.conn.ReceiveMessage(ctx)
		pgtest.Must(t, err)
		data, ok := received.(*pgproto3.CopyData)
		if !ok || data.Data[0] != pglogrepl.XLogDataByteID {
			continue
		}
		record, err := pglogrepl.ParseXLogData(data.Data[1:])
		pgtest.Must(t, err)
		message, err := pglogrepl.Parse(record.WALData)
		pgtest.Must(t, err)
		if relation, ok := message.(*pglogrepl.RelationMessage); ok {
			s.relation = relation
		}
		before, after, refusal = table.Change(s.relation, message)
	}
	return before, after, refusal
}

// startPublisher returns the URL of a server that allows logical replication.
func startPublisher(t *testing.T, spec string) string {
	t.Helper()
	server, err := oracle.Start(serverconfig.With(t.Context(), "wal_level=logical", "max_wal_senders=2", "wal_sender_timeout=0"), spec, os.Stderr)
	pgtest.Must(t, err)
	t.Cleanup(func() { pgtest.Must(t, server.Close()) })
	return server.URL
}

func TestLogicalReplication(t *testing.T) {
	conn := connect(t, startPublisher(t, oracle.Default()))
	samples, insert := createSamples(t, conn)
	execute(t, conn, "CREATE TABLE notes (id int4 PRIMARY KEY, n numeric(3,1), body text); ALTER TABLE notes ALTER body SET STORAGE EXTERNAL")
	changes := subscribe(t, conn)

	table := describe(t, conn, "samples")
	execute(t, conn, insert)
	for _, s := range samples {
		_, after := changes.next(t, table)
		s.check(t, table, after)
	}

	table = describe(t, conn, "notes")
	// Each row is shown as what three predicates give, with ? for unsupported.
	show := func(values []impl.Value) string {
		if values == nil {
			return "none"
		}
		var truths []string
		for _, expr := range []string{"id = 1", "n = 1", "body LIKE 'x%'"} {
			truth, err := evaluate(table, expr, values)
			if errors.Is(err, errors.ErrUnsupported) {
				truths = append(truths, "?")
				continue
			}
			pgtest.Must(t, err)
			truths = append(truths, truth.String())
		}
		return strings.Join(truths, " ")
	}
	for _, step := range []struct{ sql, before, after string }{
		{sql: "INSERT INTO notes VALUES (1, NULL, repeat('x', 10000))", before: "none", after: "true null true"},
		{sql: "UPDATE notes SET n = 1", before: "none", after: "true true ?"},
		{sql: "UPDATE notes SET id = 2", before: "true ? ?", after: "false true ?"},
		{sql: "ALTER TABLE notes REPLICA IDENTITY FULL; UPDATE notes SET n = 2", before: "false true true", after: "false false true"},
		{sql: "ALTER TABLE notes REPLICA IDENTITY DEFAULT; DELETE FROM notes", before: "false ? ?", after: "none"},
		{sql: "ALTER TABLE notes ALTER n TYPE numeric; INSERT INTO notes VALUES (1, 1.01, 'x')", before: "none", after: "true ? true"},
		{sql: "ALTER TABLE notes DROP n, ADD other text; INSERT INTO notes VALUES (3, 'y', 'x')", before: "none", after: "false ? false"},
	} {
		execute(t, conn, step.sql)
		before, after := changes.next(t, table)
		if show(before) != step.before || show(after) != step.after {
			t.Errorf("%s: before %q, after %q", step.sql, show(before), show(after))
		}
	}
}

package engine

import (
	"context"
	"fmt"

	"github.com/pgconform/pgconform/internal/engine/session"
	"github.com/pgconform/pgconform/internal/serverconfig"
	"github.com/pgconform/pgconform/internal/sql/script"
	"github.com/pgconform/pgconform/internal/sql/statement"
	"github.com/pgconform/pgconform/internal/text/scan"
)

// prepare checks the settings of a server that we have not started. In a database of our own
// it then runs Config.Once, in the schema public; elsewhere the session does that.
func (e *Engine) prepare(ctx context.Context, dial session.Dial) error {
	if e.config.Server == nil && e.config.Once == nil {
		return nil
	}
	err := e.vetOnce()
	if err != nil {
		return err
	}
	conn, err := dial(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	defer hurryWhenDone(ctx, conn)()
	for i := 0; i < len(e.config.Server) && err == nil && !e.started(); i++ {
		err = checkSetting(conn, e.config.Server[i])
	}
	if err != nil || !e.Commits {
		return err
	}
	_, err = conn.Run([]session.Statement{{SQL: "SET synchronous_commit = on"}}, DefaultTimeout) // so that they outlast a crash
	if err != nil {
		return err
	}
	return session.RunOnce(conn, e.config.Once)
}

// vetOnce holds the statements to the rules for a script, as golden files will have them.
func (e *Engine) vetOnce() error {
	var list []statement.Statement
	for _, sql := range e.config.Once {
		list = append(list, statement.Of(sql))
		if err := script.Vet(list[len(list)-1], nil); err != nil {
			return fmt.Errorf(`below "-- once": %w`, err)
		}
	}
	if _, err := script.VetTransaction(list); err != nil && !e.Commits && e.server != nil {
		return fmt.Errorf(`below "-- once": %w`, err)
	}
	return nil
}

func checkSetting(conn session.Conn, s serverconfig.Setting) error {
	name := scan.Quote(s.Name)
	sql := "SELECT coalesce(setting, current_setting(" + name + ", true)), coalesce(unit, '') FROM (SELECT 1) one LEFT JOIN pg_catalog.pg_settings ON lower(name) = " + name
	replies, err := conn.Run([]session.Statement{{SQL: sql}}, DefaultTimeout)
	if err != nil {
		return err
	}
	switch r := replies[0]; {
	case r.Failed || len(r.Rows) != 1 || len(r.Rows[0]) != 2:
		return fmt.Errorf("it must have %s, and does not show that setting (%s); let the role read it, as pg_read_all_settings does", s, r.Message)
	case r.Rows[0][0].Null:
		return fmt.Errorf("it must have %s, and has no such setting; check the name, and that its library is loaded", s)
	case !s.MetBy(r.Rows[0][0].Text, r.Rows[0][1].Text):
		return fmt.Errorf("it must have %s, and has '%s'; set that on the server, or let pgconform start one with local:BINDIR", s, r.Rows[0][0].Text)
	}
	return nil
}

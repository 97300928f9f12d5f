//go:build unix

package oracle

import (
	"context"
	"crypto/rand"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strconv"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/pgconform/pgconform/internal/serverconfig"
)

// access says how a started server can be reached.
type access struct {
	port string
	// password is set for a server that is to connect to itself over TCP. It has the
	// password in its environment, where postgres_fdw and dblink find it.
	password string
}

func accessFor(ctx context.Context) (access, error) {
	if !serverconfig.HasLoopback(ctx) {
		return access{port: "5432"}, nil
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return access{}, err
	}
	return access{port: strconv.Itoa(listener.Addr().(*net.TCPAddr).Port), password: rand.Text()}, listener.Close()
}

// options writes the server's rules of authentication into dir, and returns its options.
func (a access) options(dir string) ([]string, error) {
	rules, address := "local all all trust\n", ""
	if os.Geteuid() == 0 {
		rules = "local all all peer map=starter\n"
	}
	if a.password != "" {
		rules, address = rules+"host all all 127.0.0.1/32 md5\n", "127.0.0.1"
	}
	hba, ident := filepath.Join(dir, "hba.conf"), filepath.Join(dir, "ident.conf")
	err := errors.Join(os.WriteFile(hba, []byte(rules), 0o600), os.WriteFile(ident, []byte("starter root postgres\n"), 0o600))
	return []string{
		"-p", a.port, "-c", "listen_addresses=" + address, "-c", "unix_socket_permissions=0700", "-c", "hba_file=" + hba, "-c", "ident_file=" + ident,
	}, err
}

// setPassword lets the server in. Until then nobody can connect over TCP.
func (a access) setPassword(ctx context.Context, server *Server) error {
	if a.password == "" {
		return nil
	}
	config, err := server.Config()
	if err != nil {
		return err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	_, err = conn.Exec(ctx, "SET synchronous_commit = on; ALTER ROLE postgres PASSWORD '"+a.password+"'").ReadAll()
	return errors.Join(err, conn.Close(ctx))
}

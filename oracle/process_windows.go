package oracle

import (
	"context"
	"errors"
)

func startProcess(context.Context, string, string, string) (*Server, error) {
	return nil, errors.New("pgconform cannot start a server of its own on Windows; use Docker or a postgres:// URL")
}

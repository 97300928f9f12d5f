// Package serverconfig starts a server in ways that package oracle does not offer to users.
package serverconfig

import "context"

type key struct{}

// With makes oracle.Start add settings, such as "wal_level=logical", after its own.
func With(ctx context.Context, settings ...string) context.Context {
	return context.WithValue(ctx, key{}, settings)
}

// From returns the settings that With added.
func From(ctx context.Context) []string {
	settings, _ := ctx.Value(key{}).([]string)
	return settings
}

type loopbackKey struct{}

// WithLoopback makes oracle.Start let the server connect to itself as postgres, at
// 127.0.0.1 and the port that it reports.
func WithLoopback(ctx context.Context) context.Context {
	return context.WithValue(ctx, loopbackKey{}, true)
}

// HasLoopback reports whether WithLoopback was used.
func HasLoopback(ctx context.Context) bool { return ctx.Value(loopbackKey{}) != nil }

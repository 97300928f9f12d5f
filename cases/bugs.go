package cases

import (
	"embed"
	"io/fs"
)

//go:embed bugs
var bugs embed.FS

// Bugs returns golden files of bugs that PostgreSQL has shipped, laid out like [Corpus].
// Those that crash a server are a corpus of their own, in the folder crashes.
func Bugs() fs.FS {
	files, _ := fs.Sub(bugs, "bugs") // fails only for a malformed name
	return files
}

package golden

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pgconform/pgconform/cases"
)

// Pair is where a golden case is, or would be.
type Pair struct {
	Name   string
	Folder string // the corpus; "" for a built-in one
	files  fs.FS
	prefix string // the path of its corpus, if that is built in
}

func (p Pair) inside(half string) string {
	if half == "sql" {
		return path.Join(half, p.Name+".sql")
	}
	return path.Join(half, p.Name+".out")
}

func (p Pair) path(half string) string {
	if p.Folder == "" {
		return p.prefix + p.Name
	}
	return filepath.Join(p.Folder, p.inside(half))
}

// SQLPath returns the path of the .sql half, as Find takes it.
func (p Pair) SQLPath() string { return p.path("sql") }

// OutPath returns the path of the .out half.
func (p Pair) OutPath() string { return p.path("expected") }

// The paths of the built-in corpora. Each is also the prefix of its files.
const (
	BuiltIn = "builtin:" // the rules of the comparisons
	Bugs    = "bugs:"    // bugs that PostgreSQL has shipped
	Crashes = "crashes:" // those of them that crash a server
)

// builtIn returns the corpus that a prefix stands for, or nil.
func builtIn(prefix string) (files fs.FS) {
	switch prefix {
	case BuiltIn:
		files = cases.Corpus()
	case Bugs:
		files = cases.Bugs()
	case Crashes:
		files, _ = fs.Sub(cases.Bugs(), "crashes") // fails only for a malformed name
	}
	return files
}

func findBuiltIn(prefix, name string) ([]Pair, error) {
	pairs, err := list(Pair{files: builtIn(prefix), prefix: prefix})
	if name == "" || err != nil {
		return pairs, err
	}
	var names []string
	for _, p := range pairs {
		if p.Name == name {
			return []Pair{p}, nil
		}
		names = append(names, p.Name)
	}
	return nil, fmt.Errorf("%s is missing; the files of %s are %s", prefix+name, prefix, strings.Join(names, ", "))
}

// Find lists the pairs at the given paths, each a corpus folder or either half of a
// pair. With none it takes ./cases if that is a corpus, and else the built-in one.
func Find(paths ...string) (pairs []Pair, err error) {
	if len(paths) == 0 {
		paths = []string{BuiltIn}
		for _, half := range []string{"sql", "expected"} {
			if _, err := os.Stat(filepath.Join("cases", half)); err == nil {
				paths[0] = "cases"
			}
		}
	}
	for _, at := range paths {
		more, err := find(at)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, more...)
	}
	return pairs, nil
}

func find(at string) ([]Pair, error) {
	if corpus, name, ok := strings.Cut(at, ":"); ok && builtIn(corpus+":") != nil {
		return findBuiltIn(corpus+":", name)
	}
	info, err := os.Stat(at)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at, errors.Unwrap(err))
	}
	dir, name := filepath.Clean(at), ""
	if !info.IsDir() {
		dir, name = filepath.Dir(at), filepath.Base(at)
	}
	absolute, _ := filepath.Abs(dir)
	if _, err := os.Stat(filepath.Join(dir, "sql")); slices.Contains([]string{"sql", "expected"}, filepath.Base(absolute)) && err != nil {
		dir = filepath.Join(dir, "..")
	} else if name != "" {
		return nil, fmt.Errorf("%s is no golden file, which lies in a folder sql beside a folder expected; pgconform check -f runs a plain script", at)
	}
	if name == "" {
		return list(Pair{Folder: dir, files: os.DirFS(dir)})
	}
	return []Pair{{Name: strings.TrimSuffix(name, filepath.Ext(name)), Folder: dir, files: os.DirFS(dir)}}, nil
}

// list returns the pairs of a corpus, which is given as a pair without a name.
func list(corpus Pair) (pairs []Pair, err error) {
	var names []string
	for half, extension := range map[string]string{"sql": ".sql", "expected": ".out"} {
		entries, err := fs.ReadDir(corpus.files, half)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%s: %w", corpus.Folder, err)
		}
		for _, entry := range entries {
			if name, ok := strings.CutSuffix(entry.Name(), extension); ok && !strings.HasPrefix(name, ".") {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	if len(names) == 0 {
		return nil, fmt.Errorf("%s holds no golden files (sql/NAME.sql beside expected/NAME.out)", corpus.Folder)
	}
	for _, name := range slices.Compact(names) {
		corpus.Name = name
		pairs = append(pairs, corpus)
	}
	return pairs, nil
}

func (p Pair) read(half, advice string) ([]byte, error) {
	data, err := fs.ReadFile(p.files, p.inside(half))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s is missing; %s", p.path(half), advice)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", p.path(half), errors.Unwrap(err))
	}
	return data, nil
}

// Script reads the .sql half.
func (p Pair) Script() (*Script, error) {
	data, err := p.read("sql", "restore it, or remove "+p.OutPath())
	if err != nil {
		return nil, err
	}
	return ParseScript(p.SQLPath(), data)
}

// Load reads both halves.
func (p Pair) Load() (File, error) {
	s, err := p.Script()
	if err != nil {
		return File{}, err
	}
	data, err := p.read("expected", "restore it, or record it with pgconform replay --update "+p.SQLPath())
	if err != nil {
		return File{}, err
	}
	if s.statements != nil {
		return s.readResults(p.OutPath(), data)
	}
	outcomes, err := s.Outcomes(p.OutPath(), data)
	return File{Script: s, Outcomes: outcomes}, err
}

// Load reads all the pairs at the given paths, and names every one that is damaged.
func Load(paths ...string) (files []File, err error) {
	pairs, err := Find(paths...)
	for _, p := range pairs {
		file, failure := p.Load()
		files, err = append(files, file), errors.Join(err, failure)
	}
	return files, err
}

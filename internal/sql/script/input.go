package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	sql "github.com/pgconform/pgconform/internal/sql/statement"
)

// File is the content of a script, and its name for messages.
type File struct {
	Name string
	Data []byte
}

// Input is what a user has given, read and found to be safe.
type Input struct {
	// Scripts that hold only definitions and expressions are Items, and any others Statements.
	Items      []Item
	Statements []Written
	Skipped    []Written // the commands of psql that only display something

	texts []decoded // the files, and then the expressions
}

// ReadInput reads the files as one script, and then the expressions, which can use what
// that makes. If they are all Items, defined may refuse a definition, as in a [Reader].
func ReadInput(files []File, expressions []string, defined func(setup []string) error) (*Input, error) {
	in := new(Input)
	for _, file := range files {
		text, err := Decode(file.Name, file.Data)
		if err != nil {
			return nil, err
		}
		in.texts = append(in.texts, decoded{name: file.Name, text: text})
	}
	for i, text := range expressions {
		in.texts = append(in.texts, decoded{name: argumentName(i), text: text + "\n;"})
	}
	for _, each := range in.texts {
		err := checkNesting(each.name, each.text)
		if err != nil {
			return nil, err
		}
	}
	_, err := readItems(in.texts[:len(files)], expressions, nil)
	if err != nil && len(files) > 0 {
		return in, in.ReadAsStatements()
	}
	in.Items, err = readItems(in.texts[:len(files)], expressions, defined)
	return in, err
}

type decoded struct{ name, text string }

func argumentName(i int) string { return fmt.Sprint("argument ", i+1) }

// ReadAsStatements puts statements in the place of the items.
func (in *Input) ReadAsStatements() error {
	in.Items = nil
	for _, each := range in.texts {
		list, skipped, err := free(each.name, each.text)
		if err != nil {
			return err
		}
		in.Statements, in.Skipped = append(in.Statements, list...), append(in.Skipped, skipped...)
	}
	roles := Roles(in.bare())
	for _, w := range in.Statements {
		err := Vet(w.Statement, roles)
		if err != nil {
			return w.Fault(err.Error())
		}
	}
	if !slices.ContainsFunc(in.Statements, func(w Written) bool { return w.Checks() }) {
		return errors.New(in.texts[0].name + " holds no query; end it with a SELECT")
	}
	return nil
}

func (in *Input) bare() []sql.Statement {
	list := make([]sql.Statement, len(in.Statements))
	for i, w := range in.Statements {
		list[i] = w.Statement
	}
	return list
}

// VetTransaction returns an error that names the first statement which needs a database of its own.
func (in *Input) VetTransaction() error {
	at, err := VetTransaction(in.bare())
	if err != nil {
		return in.Statements[at].Fault(err.Error())
	}
	return nil
}

// NeedsLoopback reports whether the input may make the server connect to itself.
func (in *Input) NeedsLoopback() bool {
	return slices.ContainsFunc(in.texts, func(each decoded) bool { return NeedsLoopback(each.text) })
}

// NeedsLoopback reports whether a script names an extension by which a server connects to itself.
func NeedsLoopback(text string) bool {
	text = strings.ToLower(text)
	return strings.Contains(text, "postgres_fdw") || strings.Contains(text, "dblink")
}

func readItems(texts []decoded, expressions []string, defined func([]string) error) (items []Item, err error) {
	reader := Reader{Defined: defined, Found: func(item Item) error {
		items = append(items, item)
		return nil
	}}
	for i := 0; i < len(texts) && err == nil; i++ {
		err = reader.Read(texts[i].name, texts[i].text)
	}
	for i := 0; i < len(expressions) && err == nil; i++ {
		err = reader.Argument(argumentName(i), expressions[i])
	}
	return items, err
}

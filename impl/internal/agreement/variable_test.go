package agreement_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/internal/pgtest"
)

func TestColumnsOfTypesThatWeLack(t *testing.T) {
	for _, typeName := range []string{"inet", "citext", "citext[]", "public.citext", "ext.citext", `citext COLLATE "C"`, "vector(3)", "geometry(Point,4326)", "bit varying(3)", "time with time zone", `"char"`} {
		columns := []impl.Variable{impl.Column("other", typeName), impl.Column("id", "int4")}
		p, err := impl.Compile("id = 1", columns...)
		pgtest.Must(t, err)
		for _, value := range []impl.Value{impl.Null(), impl.Text("\xff"), impl.Int(1), impl.Missing()} {
			if got, err := p.Eval(value, impl.Int(1)); got != impl.True {
				t.Errorf("%s beside %v: %v, %v", typeName, value, got, err)
			}
		}
		_, err = impl.Compile("other IS NULL", columns...)
		if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "other, of type "+typeName) {
			t.Errorf("using %s gives %v", typeName, err)
		}
	}
}

func TestErrorsNameTheVariable(t *testing.T) {
	p, err := impl.Compile("age > $1 AND tags <> '{}'", impl.Column("age", "int2"), impl.Column("tags", "int4[]"))
	pgtest.Must(t, err)
	for want, values := range map[string][]impl.Value{
		`column "age": int2 out of range`:                  {impl.Int(1 << 20), impl.Null(), impl.Null()},
		`column "age": a value of type int2 is needed`:     {impl.Bool(true), impl.Null(), impl.Null()},
		`column "tags": invalid input syntax`:              {impl.Null(), impl.Text("{x}"), impl.Null()},
		`unsupported: column "tags": its value is missing`: {impl.Null(), impl.Missing(), impl.Null()},
		"parameter $1: invalid input syntax":               {impl.Null(), impl.Null(), impl.Text("x")},
	} {
		if _, err := p.Eval(values...); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	_, err = impl.Compile("true", impl.Column("n", `int4 COLLATE "C"`))
	if err == nil || !strings.HasPrefix(err.Error(), `column "n": collations are not supported`) {
		t.Errorf("a collation on an integer gives %v", err)
	}
}

// Text is checked eight bytes at a time, so a bad byte is tried in each place.
func TestBadBytesInText(t *testing.T) {
	p, err := impl.Compile("c <> ''", impl.Column("c", "text"))
	pgtest.Must(t, err)
	for length := range 20 {
		for at := range length + 1 {
			for odd, valid := range map[string]bool{"\x00": false, "\x80": false, "\xff": false, "\x01": true, "\x7f": true, "é": true} {
				text := strings.Repeat("a", at) + odd + strings.Repeat("a", length-at)
				if _, err := p.Eval(impl.Text(text)); (err == nil) != valid {
					t.Errorf("%q gives %v", text, err)
				}
			}
		}
	}
}

func TestZeroPredicate(t *testing.T) {
	for _, p := range []*impl.Predicate{nil, {}} {
		_, evalErr := p.Eval()
		_, bindErr := p.Bind()
		for _, err := range []error{evalErr, bindErr} {
			if _, ours := errors.AsType[*impl.Error](err); !ours || !strings.Contains(err.Error(), "Compile") {
				t.Errorf("got %v", err)
			}
		}
	}
}

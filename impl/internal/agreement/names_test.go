package agreement_test

import (
	"testing"

	"github.com/pgconform/pgconform/cases"
	"github.com/pgconform/pgconform/impl"
	"github.com/pgconform/pgconform/internal/engine/reference"
)

// Column i holds i, so the comparison says which column a name found.
func TestQualifiedColumns(t *testing.T) {
	bare, joined := []string{"id", "Name"}, []string{"users.id", "orders.id", "shop.orders.order"}
	for _, test := range []struct {
		columns []string
		expr    string
		want    cases.Outcome
	}{
		{columns: bare, expr: `"users"."id" = 0 AND public."User"."Name" = 1`, want: cases.True},
		{columns: bare, expr: "old.id IS DISTINCT FROM new.id", want: cases.Unsupported},
		{columns: bare, expr: "users.age = 0", want: cases.Error("42703")},
		{columns: joined, expr: `users.id = 0 AND public.orders.id = 1 AND orders.order = 2 AND "order" = 2`, want: cases.True},
		{columns: joined, expr: "id = 0", want: cases.Error("42702")},
		{columns: joined, expr: "users.order = 2", want: cases.Error("42703")},
		{columns: joined, expr: "items.id = 0", want: cases.Error("42P01")},
		{columns: joined, expr: "users IS NULL", want: cases.Unsupported},
		{columns: joined, expr: "users.ctid IS NULL", want: cases.Unsupported},
		{columns: []string{"a.b"}, expr: `"a.b" = 0`, want: cases.True},
	} {
		var columns []impl.Variable
		var values []impl.Value
		for i, name := range test.columns {
			columns, values = append(columns, impl.Column(name, "int4")), append(values, impl.Int(i))
		}
		var truth impl.Truth
		p, err := impl.Compile(test.expr, columns...)
		if err == nil {
			truth, err = p.Eval(values...)
		}
		if got := reference.Of(truth, err); got.Outcome != test.want {
			t.Errorf("%s gives %s %s, want %s", test.expr, got.Outcome, got.Detail, test.want)
		}
	}
}

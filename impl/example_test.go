package impl_test

import (
	"errors"
	"fmt"
	"log"

	"github.com/pgconform/pgconform/impl"
)

func ExampleEval() {
	fmt.Println(impl.Eval("1 NOT IN (2, NULL)"))
	fmt.Println(impl.Eval("ROW(1, 2, NULL) < ROW(1, 3, 0)"))
	// Output:
	// null <nil>
	// true <nil>
}

// A change-data-capture filter: compile once, bind once, evaluate for each row.
func ExampleCompile() {
	filter, err := impl.Compile("(tenant, id) > ($1, $2) AND tag <> ALL ($3)",
		impl.Column("tenant", "int4"), impl.Column("id", "int8"), impl.Column("tag", "text"))
	if err == nil {
		filter, err = filter.Bind(impl.Int(7), impl.Int(100), impl.Array(impl.Text("spam"), impl.Text("test")))
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(filter.Eval(impl.Int(7), impl.Int(101), impl.Text("news")))
	fmt.Println(filter.Eval(impl.Int(8), impl.Null(), impl.Null()))
	// Output:
	// true <nil>
	// null <nil>
}

func ExampleError() {
	_, err := impl.Eval("1 IN ('1.5', 2)")
	if failure, ok := errors.AsType[*impl.Error](err); ok {
		fmt.Println(failure.SQLState, "at character", failure.Position)
	}
	_, err = impl.Eval("abs(1) IN (1)")
	fmt.Println(errors.Is(err, errors.ErrUnsupported))
	// Output:
	// 22P02 at character 7
	// true
}

func ExampleCatalog() {
	var catalog impl.Catalog
	err := errors.Join(
		catalog.Define("CREATE TYPE pair AS (a int4, b text)"),
		catalog.DefineOperator(impl.Operator{Name: "<=>", Left: "int4", Right: "int4", Func: func(a, b impl.Value) impl.Truth {
			if a.IsNull() == b.IsNull() && a.Int64() == b.Int64() {
				return impl.True
			}
			return impl.False
		}}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(catalog.Eval("'(1,)'::pair > '(1,z)'::pair"))
	fmt.Println(catalog.Eval("NULL <=> ANY (ARRAY[1, NULL])"))
	// Output:
	// true <nil>
	// true <nil>
}

func ExampleCatalog_Explain() {
	text, _ := new(impl.Catalog).Explain("ROW(1, 2, NULL) < ROW(1, 3, 0)")
	fmt.Print(text)
	// Output:
	// ROW(1, 2, NULL) < ROW(1, 3, 0) is true
	//   rule: row constructors in order: the first pair that is unequal or holds a NULL decides
	//   pair 1: 1 < 1 (int4 < int4): equal, so the next pair is tried
	//   pair 2: 2 < 3 (int4 < int4) is true   <- decides
	//   pair 3: NULL < 0 is not reached
}

func ExampleFunction() {
	policy, _ := impl.Compile("owner = (SELECT auth.uid())", impl.Column("owner", "int8"), impl.Function("auth.uid()", "int8"))
	mine, _ := policy.Bind(impl.Int(7))
	fmt.Println(mine.Eval(impl.Int(7)))
	// Output: true <nil>
}

package main

import (
	"github.com/spf13/cobra"

	"github.com/pgconform/pgconform/harness"
)

func checkCommand() *cobra.Command {
	var f flags
	var in input
	c := &cobra.Command{
		Use:   "check [EXPR...]",
		Short: "Compare the target with PostgreSQL on your own expressions and scripts",
		Long: `Check is fuzz on your own SQL: it asks both sides, then shrinks and stores what diverges.

A script may be that of a bug report, with its own tables, settings, cursors and queries.
Its statements run as written, and each is compared; rows in order only under ORDER BY.
On a URL it runs in a transaction and cannot commit, unless you add --scratch database.
The exit status is 2 if a statement was not compared, or fails on both sides with an error
that no comparison raises. A file with no semicolon has one expression a line. Put --
before an expression that starts with a minus sign.
` + engineHelp,
		Example: `  pgconform check '1 NOT IN (2, NULL)' --target mutant:in-null-item-mismatch --out found
  pgconform check -f report.sql --target embedded:18`,
		RunE: func(c *cobra.Command, expressions []string) error {
			files, err := in.contents(c, expressions)
			if err != nil {
				return err
			}
			return f.compare(c, func(o harness.Options) (*harness.Result, error) {
				return harness.CheckScripts(c.Context(), o, files, expressions...)
			})
		},
	}
	f.addComparison(c)
	f.addOut(c)
	c.Flags().BoolVar(&f.ExpectErrors, "expect-errors", false, "take any error on which both sides agree as meant, such as a syntax error or a missing table")
	in.add(c)
	return c
}

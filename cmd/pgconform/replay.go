package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pgconform/pgconform/harness"
	"github.com/pgconform/pgconform/internal/text/plain"
)

func replayCommand() *cobra.Command {
	var f flags
	var verify, update bool
	c := &cobra.Command{
		Use:   "replay [PATH...]",
		Short: "Run golden files on the target, with no oracle",
		Long: `Replay runs golden files on the target. A path is a corpus folder or one case; builtin:
is the corpus inside this program. With no path it takes ./cases if present, else builtin:.

The path bugs: holds bugs that PostgreSQL has shipped, and tells which of them the target
has. Those that crash a server are apart, under crashes:.
` + engineHelp,
		Example: `  pgconform replay
  pgconform replay found --target mutant:empty-array-null
  pgconform replay bugs: --target embedded:18
  pgconform replay cases --verify`,
		RunE: func(c *cobra.Command, paths []string) error {
			if update {
				f.Log = c.ErrOrStderr()
				changed, err := harness.Update(c.Context(), f.Options, paths...)
				if err == nil {
					_, err = fmt.Fprintf(c.OutOrStdout(), "%s updated\n", strings.TrimLeft(strings.Join(changed, "\n")+"\n"+plain.Count(int64(len(changed)), "file"), "\n"))
				}
				return err
			}
			run := harness.Replay
			if verify {
				run = harness.Verify
			}
			return f.compare(c, func(o harness.Options) (*harness.Result, error) { return run(c.Context(), o, paths...) })
		},
	}
	f.addComparison(c)
	c.Flags().BoolVar(&verify, "verify", false, "check the files against the oracle")
	c.Flags().BoolVar(&update, "update", false, "rewrite the expected files from the oracle")
	c.MarkFlagsMutuallyExclusive("verify", "update")
	return c
}

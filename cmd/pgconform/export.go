package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pgconform/pgconform/cmd/pgconform/internal/slt"
	"github.com/pgconform/pgconform/internal/store/golden"
	"github.com/pgconform/pgconform/internal/text/plain"
)

func exportCommand() *cobra.Command {
	var format, out string
	c := &cobra.Command{
		Use:   "export [PATH...]",
		Short: "Write golden files as sqllogictest files",
		Long:  "Export writes NAME.slt for each golden file, for an engine's own runner. Paths are as for replay.",
		Example: `  pgconform export --format slt --out slt
  pgconform export found --out tests/slt`,
		RunE: func(c *cobra.Command, paths []string) error {
			if format != "slt" {
				return fmt.Errorf("there is no format %q; use slt", format)
			}
			files, err := golden.Load(paths...)
			if err == nil {
				for _, file := range files { // a prefix is no part of a file's name
					file.Path = strings.TrimPrefix(strings.TrimPrefix(file.Path, golden.Bugs), golden.Crashes)
				}
				err = slt.Export(out, files)
			}
			if err == nil {
				_, err = fmt.Fprintln(c.OutOrStdout(), "wrote", plain.Count(int64(len(files)), "file"), "to", out)
			}
			return err
		},
	}
	c.Flags().StringVar(&format, "format", "slt", "the `format`: slt")
	c.Flags().StringVar(&out, "out", "slt", "the `folder` that receives the files")
	complete(c, "format", "slt")
	return c
}

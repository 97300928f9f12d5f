package generators

import "github.com/pgconform/pgconform/generators/internal/released"

// ofEdition gives the cases of an earlier release, with today's shrinker.
func ofEdition(s Selection, resolved *selection) (*Generator, error) {
	earlier, err := released.New(released.Selection{Contexts: s.Contexts, Only: s.Only, Skip: s.Skip, Layout: resolved.layout, Edition: s.Edition})
	if err != nil {
		return nil, err
	}
	g := &Generator{selection: resolved, earlier: earlier.At}
	g.setup, g.shrinker = earlier.Setup(), g.shrink
	for _, cell := range earlier.Cells() {
		g.cells = append(g.cells, Cell(cell))
	}
	return g, nil
}

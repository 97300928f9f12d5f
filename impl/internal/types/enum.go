package types

import "github.com/pgconform/pgconform/impl/internal/fail"

// NewEnum makes an enum type. A value is the position of its label.
func NewEnum(name string, labels []string) *Type {
	position := make(map[string]int64, len(labels))
	for i, label := range labels {
		position[label] = int64(i)
	}
	return withArray(&Type{
		Name: name, Category: EnumCategory, Labels: labels, length: 4, align: 4,
		Compare: compareN, ByN: true, stableRead: true, stableWrite: true,
		write: func(d Datum) string { return labels[d.N] },
		read: func(text string, mod Mod) Datum {
			n, ok := position[text]
			if !ok && mod.reading.Has(Live) {
				fail.Unsupported("the label %.80q, which type %s did not have when it was defined here", text, name)
			}
			if !ok {
				badInput(name, text)
			}
			return Int(n)
		},
	})
}

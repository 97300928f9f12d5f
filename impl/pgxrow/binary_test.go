package pgxrow

import (
	"testing"

	"github.com/jackc/pgx/v5/pgtype"
)

func TestCutOrPaddedValuesAreErrors(t *testing.T) {
	for oid, value := range map[uint32]any{
		pgtype.Int8OID: 1, pgtype.UUIDOID: [16]byte{1}, pgtype.NumericOID: 12345.5, pgtype.Int4ArrayOID: [][]int32{{1}, {2}},
	} {
		data, err := builtinTypes.Encode(oid, pgtype.BinaryFormatCode, value, nil)
		if err != nil {
			t.Fatal(err)
		}
		data = append(data, 0)
		for length := range len(data) + 1 {
			_, err := binaryValue(noCodecs, oid, data[:length])
			if whole := length == len(data)-1; (err == nil) != whole {
				t.Errorf("%d bytes of %v give %v", length, value, err)
			}
		}
	}
}

package types

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"strings"
)

// UUID holds its high half in N and its low half in M.
var UUID = &Type{
	Name: "uuid", Category: 'U', length: 16, align: 1, read: readUUID, store: storeUUID,
	Compare: func(a, b Datum) int {
		return cmp.Or(cmp.Compare(uint64(a.N), uint64(b.N)), cmp.Compare(uint64(a.M), uint64(b.M)))
	},
	write: func(d Datum) string {
		s := hex.EncodeToString(storeUUID(nil, d))
		return s[:8] + "-" + s[8:12] + "-" + s[12:16] + "-" + s[16:20] + "-" + s[20:]
	},
}

// FromUUID makes a uuid datum.
func FromUUID(id [16]byte) Datum {
	return Datum{N: int64(binary.BigEndian.Uint64(id[:])), M: int64(binary.BigEndian.Uint64(id[8:])), Valid: true}
}

func storeUUID(b []byte, d Datum) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, uint64(d.N)), uint64(d.M))
}

// readUUID allows braces, and a hyphen between any two groups of four digits.
func readUUID(text string, _ Mod) Datum {
	rest := text
	if strings.HasPrefix(rest, "{") && strings.HasSuffix(rest, "}") {
		rest = rest[1 : len(rest)-1]
	}
	var id [16]byte
	for i := 0; i < len(id); i += 2 {
		if i > 0 {
			rest = strings.TrimPrefix(rest, "-")
		}
		if n, _ := hex.Decode(id[i:], []byte(rest[:min(4, len(rest))])); n != 2 {
			badInput("uuid", text)
		}
		rest = rest[4:]
	}
	if rest != "" {
		badInput("uuid", text)
	}
	return FromUUID(id)
}

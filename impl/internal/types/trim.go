package types

import "strings"

// TrimBytes is strings.Trim with a set of bytes instead of characters.
func TrimBytes(data, set string) string {
	for data != "" && strings.IndexByte(set, data[0]) >= 0 {
		data = data[1:]
	}
	for data != "" && strings.IndexByte(set, data[len(data)-1]) >= 0 {
		data = data[:len(data)-1]
	}
	return data
}

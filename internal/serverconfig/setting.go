package serverconfig

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Setting is a line of postgresql.conf. Its name is in lower case.
type Setting struct{ Name, Value string }

var settingLine = regexp.MustCompile(`^([A-Za-z_][\w.]*)(?:\s*=\s*|\s+)(?:'((?:[^'\\]|''|\\.)*)'|([\w.:/+-]+))\s*(?:#.*)?$`)

// reserved are the settings by which a started server is reached and kept private.
var reserved = strings.Fields(`port listen_addresses unix_socket_directories unix_socket_permissions unix_socket_group
	hba_file ident_file config_file data_directory include include_dir include_if_exists`)

// Parse reads a line of postgresql.conf.
func Parse(line string) (Setting, error) {
	match := settingLine.FindStringSubmatch(strings.TrimSpace(line))
	if match == nil {
		return Setting{}, fmt.Errorf("%q is no setting; write name = 'value', as in postgresql.conf, without a semicolon", line)
	}
	s := Setting{Name: strings.ToLower(match[1]), Value: strings.NewReplacer(`''`, `'`, `\'`, `'`, `\\`, `\`).Replace(match[2]) + match[3]}
	if slices.Contains(reserved, s.Name) {
		return Setting{}, fmt.Errorf("%s cannot be set here; take it out, or start the server yourself and give its URL", s.Name)
	}
	return s, nil
}

// String returns the line that Parse reads.
func (s Setting) String() string {
	return s.Name + " = '" + strings.NewReplacer(`'`, `''`, `\`, `\\`).Replace(s.Value) + "'"
}

// Preloads reports whether s is a list of libraries to load.
func (s Setting) Preloads() bool { return strings.HasSuffix(s.Name, "_preload_libraries") }

// MetBy reports whether a server's value, in a unit as pg_settings has both, is that of s.
// A list of libraries may have others too.
func (s Setting) MetBy(value, unit string) bool {
	if s.Preloads() {
		return !slices.ContainsFunc(libraries(s.Value), func(name string) bool { return !slices.Contains(libraries(value), name) })
	}
	if value == "on" || value == "off" {
		return slices.Contains(map[string][]string{"on": {"on", "true", "yes", "1"}, "off": {"off", "false", "no", "0"}}[value], strings.ToLower(s.Value))
	}
	want, isNumber := amount(s.Value, unit)
	have, alsoNumber := amount(value, unit)
	return isNumber && alsoNumber && want == have || strings.EqualFold(s.Value, value)
}

func libraries(list string) []string {
	return strings.FieldsFunc(strings.ReplaceAll(list, "$libdir/", ""), func(r rune) bool { return strings.ContainsRune(`, "`, r) })
}

var units = map[string]float64{
	"B": 1, "kB": 1 << 10, "8kB": 8 << 10, "MB": 1 << 20, "GB": 1 << 30, "TB": 1 << 40,
	"us": 1, "ms": 1e3, "s": 1e6, "min": 60e6, "h": 3600e6, "d": 86400e6, "": 1,
}

// amount reads a number, in its own unit if it has one.
func amount(text, unit string) (float64, bool) {
	digits := strings.TrimRight(text, "BkMGTusminhd ")
	if own := strings.TrimSpace(text[len(digits):]); own != "" {
		unit = own
	}
	number, err := strconv.ParseFloat(digits, 64)
	return number * units[unit], err == nil && units[unit] > 0
}

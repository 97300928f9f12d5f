package edge

import (
	"math"
	"strconv"
	"strings"
)

// families holds the values of each family of types that compare with each other.
//
// The ranks ascend, and neighbours differ as little as some type of the family allows.
// Values joined by ≡ are equal, but spelled or stored differently. A leading ! marks
// a value that can raise an error while rows are being filtered, and a leading ^ one
// that conversion is apt to change. Lookalikes are far apart,
// but equal to an engine that truncates, folds or wraps.
var families = []family{{
	types: []string{"int4", "int8", "int2", "numeric", "float8", "float4"},
	plain: []string{"0", "1", "2"},
	ranks: []string{
		"-Infinity", "-9223372036854775808", "-9223372036854775807", "-2147483649", "-2147483648", "-32769", "-32768", "-2", "-1≡-1.0", "-0.5",
		"0≡^-0≡0.0≡0.00", "1e-300", "1e-30", "^0.1≡0.10", "0.10000000149011612", "0.5", "0.99999999999999999999", "1≡1.0≡1.00≡01≡1e0",
		"1.0000000000000002", "1.00000001", "1.4", "1.5", "2", "2.5", "3", "9", "10≡1e1", "255", "256", "32767", "32768", "65536",
		"16777216", "^16777217", "2147483646", "2147483647", "2147483648", "4294967295", "4294967296", "9007199254740992", "^9007199254740993",
		"9223372036854775806", "9223372036854775807", "9223372036854775808", "1e38", "1e39", "Infinity≡inf", "^NaN≡^nan",
	},
	lookalikes: [][2]string{{"0", "256"}, {"0", "65536"}, {"0", "4294967296"}, {"-1", "4294967295"}, {"-1", "1"}, {"0", "NaN"}, {"2", "10"}, {"1", "1.4"}, {"1", "1.5"}},
	holds:      holdsNumber,
}, {
	types: []string{"text", "varchar", "bpchar"},
	plain: []string{"a", "b", "c"},
	ranks: []string{
		"", " ", " a", "%", "(a)", "01", "1", "10", "9", "A", "B", "NULL", "_", "a", "a\t", "^a ", "a b", `a"b`, "a'b", "a,b", `a\b`, "aa", "ab",
		"abcdefghijklmnop1", "abcdefghijklmnop2", "b", "c", "e", "e\u0301", "z", "{a}", "É", "é", "ｚ", "😀",
	},
	lookalikes: [][2]string{{"a", "A"}, {"a", "B"}, {"a", "a "}, {"a", " a"}, {"e", "é"}, {"é", "e\u0301"}, {"é", "z"}},
}, {
	types: []string{"bool"},
	plain: []string{"false", "true"},
	ranks: []string{"false≡f≡no≡0", "true≡t≡on≡TRUE"},
}, {
	types: []string{"date", "timestamp", "timestamptz"},
	plain: []string{"2000-01-01", "2000-01-02"},
	ranks: []string{
		"-infinity", "4713-01-01 BC", "0001-12-31 BC", "0001-01-01", "1969-12-31", "1969-12-31 23:59:59.999999", "1970-01-01≡epoch",
		"1999-12-31", "1999-12-31 23:59:59.999999", "2000-01-01≡2000-01-01 00:00:00≡2000-01-01T00:00:00Z≡2000-01-01 01:00:00+01≡1999-12-31 24:00:00",
		"2000-01-01 00:00:00.000001", "2000-01-01 00:00:00.001", "2000-01-01 00:00:01", "2000-01-01 12:00:00≡2000-01-01 06:30:00-05:30", "2000-01-02",
		"2024-02-29≡2024-2-29≡20240229", "2024-03-01", "9999-12-31", "10000-01-01", "294276-12-31", "!5874897-12-31", "infinity",
	},
	lookalikes: [][2]string{{"2000-01-01", "2000-01-01 12:00:00"}, {"2000-01-01", "2000-01-01 00:00:00.001"}},
	holds: func(typeName, text string) bool {
		if typeName == "date" {
			return !strings.Contains(text, ":")
		}
		return !strings.HasPrefix(text, "5874897")
	},
}, {
	types: []string{"interval", "time"},
	plain: []string{"00:00:00", "01:00:00"},
	ranks: []string{
		"-1 mon≡-30 days", "-1 day≡1 day ago", "-00:00:00.000001", "00:00:00≡00:00≡0 days≡1 day -24:00:00", "00:00:00.000001", "00:00:00.001",
		"00:00:01≡1 second", "01:00:00≡60 minutes≡PT1H", "12:00:00≡0.5 days", "23:59:59.999999", "24:00:00≡1 day", "1 day 00:00:00.000001",
		"29 days", "1 mon≡30 days≡720:00:00", "31 days", "1 year≡360 days≡12 mons≡1-0", "365 days",
	},
	lookalikes: [][2]string{{"00:00:00", "24:00:00"}, {"00:00:00", "00:00:00.001"}},
	holds: func(typeName, text string) bool {
		return typeName == "interval" || len(text) > 2 && text[2] == ':'
	},
}, {
	types: []string{"uuid"},
	plain: []string{"00000000-0000-0000-0000-000000000000", "00000000-0000-0000-0000-000000000001"},
	ranks: []string{
		"00000000-0000-0000-0000-000000000000", "00000000-0000-0000-0000-000000000001", "00000000-0000-0000-7fff-ffffffffffff",
		"00000000-0000-0000-8000-000000000000", "00000001-0000-0000-0000-000000000000", "01000000-0000-0000-0000-000000000000",
		"7fffffff-ffff-ffff-ffff-ffffffffffff", "80000000-0000-0000-0000-000000000000",
		"a0000000-0000-0000-0000-00000000000b≡A0000000-0000-0000-0000-00000000000B≡a000000000000000000000000000000b≡{a0000000-0000-0000-0000-00000000000b}",
		"B0000000-0000-0000-0000-000000000000",
	},
}, {
	types: []string{"bytea"},
	plain: []string{"a", "b"},
	ranks: []string{`≡\x`, `\x00≡\000`, `\x0000`, `\x0001`, `\x01`, "A", `a≡\x61≡\141`, `\x6100`, "ab", "b", `\x7f`, `\x80`, `\xff≡\xFF`},
}, {
	types: []string{"jsonb", "json"},
	plain: []string{"0", "1"},
	ranks: []string{
		"[]", "null", `""`, `"1"`, `"a"≡"\u0061"`, `"b"`, "0≡-0", "1≡1.0≡1e0", "2", "10", "9007199254740992", "9007199254740993", "false", "true",
		"[null]", "[1]≡[ 1.0 ]", "[2]", "[1, 2]", "[2, 1]", "{}", `{"a": null}`, `{"a": 1}≡{"a": 0, "a": 1}`, `{"aa": 1}`, `{"b": 1}`,
		`{"a": 1, "b": 2}≡{"b":2,"a":1}`, `{"b": 1, "aa": 1}`,
	},
	lookalikes: [][2]string{{"1", `"1"`}, {"1", "[1]"}, {"[]", "{}"}},
	apart:      true,
}, {
	types: []string{Enum},
	plain: []string{"sad", "ok"},
	ranks: []string{"sad", "ok", "happy"},
}}

// Enum is the name of the enum type that cases use.
const Enum = "mood"

var patterns = []string{"%", "_", "", "a", "a%", "A%", "%b", "a_", "_%_", "%a%b", `a\%`, `\_`, `a\\b`, "a ", "É", `!a\`}

var regexes = []string{"", "a", "A", "b", "^a", "a$", "^a$", "^$", ".", "^.$", "^..$", "a|b", "^(a|b)+$", "a*", "aa?b", "[a-c]", "[^a]", "^[0-9]{2}$", `\(`, " ", "%", "_"}

func holdsNumber(typeName, text string) bool {
	f, _ := strconv.ParseFloat(text, 64)
	switch typeName {
	case "numeric":
		return !math.IsInf(f, 0)
	case "float8":
		return true
	case "float4":
		narrow := float64(float32(f))
		return (narrow == 0) == (f == 0) && math.IsInf(narrow, 0) == math.IsInf(f, 0)
	}
	_, err := strconv.ParseInt(text, 10, 8*int(typeName[3]-'0'))
	return err == nil
}

// Refused lists, for each type, texts that PostgreSQL 10 just refuses. Other engines and
// later versions take some of them.
var Refused = map[string][]string{
	"int2": {"32768", "1.0", "1_0"}, "int4": {"2147483648", "1.5", "0x1F", ""}, "int8": {"9223372036854775808", "1e0", "1_000"},
	"numeric": {"Infinity", "-Infinity", "1,5"}, "float4": {"1e39", "1e-50"}, "float8": {"1e400", "1.5f"}, "bool": {"o", "2"},
	"date": {"2001-02-29", "0000-01-01"}, "timestamp": {"2000-01-01 25:00:00", "294277-01-01"}, "timestamptz": {"2000-01-01 00:00:00+16"},
	"time": {"24:00:01", "infinity"}, "interval": {"infinity", "1 day 1 day"}, "uuid": {"0", "00000000-0000-0000-0000-00000000000g"},
	"bytea": {`\x0`, `\9`}, "json": {"01", "{a}"}, "jsonb": {`"\u0000"`, "[1,]"}, Enum: {"OK", ""},
}

// Modifiers lists the type modifiers worth trying: they cut, round or pad some values.
var Modifiers = map[string][]string{
	"numeric": {"numeric(20,1)", "numeric(25)", "numeric(30,2)"}, "varchar": {"varchar(1)", "varchar(20)"}, "bpchar": {"char(1)", "char(2)", "char(3)"},
	"timestamp": {"timestamp(0)", "timestamp(3)"}, "timestamptz": {"timestamptz(3)"}, "time": {"time(0)", "time(3)"},
	"interval": {"interval(3)", "interval day", "interval hour to minute"},
}

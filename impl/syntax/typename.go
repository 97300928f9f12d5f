package syntax

import (
	"slices"
	"strconv"
	"strings"

	"github.com/pgconform/pgconform/internal/text/scan"
)

func (p *Parser) typeName() *Type {
	t := p.baseType(false)
	if p.tok.Kind == scan.Operator || p.tok.Kind == scan.Punct && p.tok.Text[0] != '[' {
		return t
	}
	if p.accept("array") {
		t.Array = true
		if p.accept("[") {
			p.integer()
			p.expect("]")
		}
		return t
	}
	for p.accept("[") {
		t.Array = true
		if p.tok.Kind == scan.Number {
			p.integer()
		}
		p.expect("]")
	}
	return t
}

// baseType parses a type name up to its array suffix. Before a literal, char has no
// implied length and the fields of an interval come later.
func (p *Parser) baseType(beforeLiteral bool) *Type {
	t, start := p.types.New(), p.tok.Pos
	*t = Type{}
	if p.tok.Kind != scan.Word || !p.standardType(t, beforeLiteral) {
		t.Name = p.catalogName()
		t.Mods = p.modifiers(8)
	}
	t.Spelling = p.scanner.Src[start:p.lastEnd]
	return t
}

// standardType parses the names that the grammar itself knows.
func (p *Parser) standardType(t *Type, beforeLiteral bool) bool {
	most := 0 // modifiers
	switch word := p.tok.Text; word {
	case "int", "integer":
		t.Name = "int4"
	case "smallint":
		t.Name = "int2"
	case "bigint":
		t.Name = "int8"
	case "real":
		t.Name = "float4"
	case "boolean":
		t.Name = "bool"
	case "double":
		if next := p.peek(); !next.Is("precision") {
			return false
		}
		p.next()
		t.Name = "float8"
	case "numeric", "decimal", "dec":
		t.Name, most = "numeric", 8
	case "varchar":
		t.Name, most = word, 1
	case "float":
		p.floatType(t)
		return true
	case "national", "character", "char", "nchar":
		p.characterType(t, beforeLiteral)
		return true
	case "time", "timestamp":
		p.timeType(t)
		return true
	case "interval":
		p.next()
		t.Name, t.Mods = word, p.modifiers(1)
		if t.Mods == nil && !beforeLiteral {
			p.intervalFields(t)
		}
		return true
	default:
		return false
	}
	p.next()
	t.Mods = p.modifiers(most)
	return true
}

func (p *Parser) floatType(t *Type) {
	p.next()
	t.Name = "float8"
	if bits := p.modifiers(1); bits != nil {
		if bits[0] < 1 || bits[0] > 53 {
			p.fail("22023", "precision for type float must be between 1 and 53 bits")
		}
		if bits[0] <= 24 {
			t.Name = "float4"
		}
	}
}

func (p *Parser) characterType(t *Type, beforeLiteral bool) {
	if p.accept("national") && !p.tok.Is("character") && !p.tok.Is("char") {
		p.unsupported("NATIONAL in this place")
	}
	p.next()
	t.Name = "bpchar"
	if p.accept("varying") {
		t.Name = "varchar"
	}
	t.Mods = p.modifiers(1)
	if t.Mods == nil && t.Name == "bpchar" && !beforeLiteral {
		t.Mods = []int{1}
	}
}

func (p *Parser) timeType(t *Type) {
	t.Name = p.tok.Text
	p.next()
	t.Mods = p.modifiers(1)
	if zoned := p.accept("with"); zoned || p.accept("without") {
		p.expect("time")
		p.expect("zone")
		if zoned {
			t.Name += "tz"
		}
	}
}

var intervalUnits = []string{"year", "month", "day", "hour", "minute", "second"}

func (p *Parser) intervalFields(t *Type) {
	unit := func() int {
		if p.tok.Kind != scan.Word {
			return -1
		}
		return slices.Index(intervalUnits, p.tok.Text)
	}
	first := unit()
	if first < 0 {
		return
	}
	last := first
	t.Fields = p.tok.Text
	p.next()
	if p.accept("to") {
		last = unit()
		if last <= first || first < 2 && last != 1 {
			p.unexpected()
		}
		t.Fields += " to " + p.tok.Text
		p.next()
	}
	if intervalUnits[last] == "second" {
		t.Mods = p.modifiers(1)
	}
}

func (p *Parser) modifiers(most int) []int {
	if most == 0 || !p.accept("(") {
		return nil
	}
	mods := []int{p.integer()}
	for len(mods) < most && p.accept(",") {
		mods = append(mods, p.integer())
	}
	if !p.accept(")") {
		p.unsupported("this form of type modifier")
	}
	return mods
}

func (p *Parser) integer() int {
	n, err := strconv.ParseInt(p.tok.Text, 10, 32)
	if p.tok.Kind != scan.Number || err != nil {
		p.unsupported("a type modifier or array size that is no plain integer")
	}
	p.next()
	return int(n)
}

// catalogName parses the name of a type or collation. The prefix pg_catalog or public
// stays on it, as each hides the objects of the other.
func (p *Parser) catalogName() string {
	name := p.tok.Text
	if p.tok.Kind != scan.Quoted {
		class := classOf(name)
		if p.tok.Kind != scan.Word || class == reservedWord {
			p.unexpected()
		}
		if class != 0 {
			p.unsupported("the name " + name)
		}
	}
	if p.tok.Kind == scan.Quoted && (strings.HasPrefix(name, catalogPrefix) || strings.HasPrefix(name, publicPrefix)) {
		p.unsupported("a quoted name that looks qualified")
	}
	p.next()
	if p.accept(".") {
		if name+"." != catalogPrefix && name+"." != publicPrefix || !p.tok.IsName() || p.tok.Kind == scan.Word && reserved(p.tok.Text) {
			p.unsupported("qualified names")
		}
		name += "." + p.tok.Text
		p.next()
	}
	return name
}

const (
	catalogSchema = "pg_catalog"
	catalogPrefix = catalogSchema + "."
	publicPrefix  = "public."
)

package wire

import "github.com/pgconform/pgconform/internal/engine/session"

// maxRows bounds the memory that an endless result can take.
const maxRows = 1 << 20

// rowBuffer collects the rows of a result, so that they cost three allocations in all.
type rowBuffer struct {
	text    []byte
	lengths []int32 // of each cell; -1 for NULL
	widths  []int32 // of each row
	cut     bool    // there were more
}

func (b *rowBuffer) add(values [][]byte) {
	if len(b.widths) == maxRows {
		b.cut = true
		return
	}
	b.widths = append(b.widths, int32(len(values)))
	for _, value := range values {
		length := int32(len(value))
		if value == nil {
			length = -1
		}
		b.text, b.lengths = append(b.text, value...), append(b.lengths, length)
	}
}

// take returns the rows, and empties the buffer.
func (b *rowBuffer) take() [][]session.Cell {
	if len(b.widths) == 0 {
		return nil
	}
	text, cells, rows := string(b.text), make([]session.Cell, len(b.lengths)), make([][]session.Cell, len(b.widths))
	for i, length := range b.lengths {
		if length < 0 {
			cells[i].Null = true
		} else {
			cells[i].Text, text = text[:length], text[length:]
		}
	}
	for i, width := range b.widths {
		rows[i], cells = cells[:width:width], cells[width:]
	}
	b.text, b.lengths, b.widths, b.cut = b.text[:0], b.lengths[:0], b.widths[:0], false
	return rows
}

package pgxrow

import (
	"errors"
	"fmt"

	"github.com/jackc/pglogrepl"

	"github.com/pgconform/pgconform/impl"
)

// ErrOtherTable is matched by the error of [Table.Change] for a change to another table.
// A partition that was added after [Describe] counts as one.
var ErrOtherTable = errors.New("the change is to another table")

// Change converts an insert, update or delete that pgoutput sent, given the latest relation
// message for the table. It returns the row before and after, each with a value for each of
// t.Columns, or nil where the message has no such row. Any other message has neither.
//
// Columns are matched by name. A value is [impl.Missing] if the server left it out, as it
// does with a large value that did not change and with all but the key of an old row, unless
// the table has REPLICA IDENTITY FULL. So is one whose type is not that which [Describe] saw.
func (t *Table) Change(relation *pglogrepl.RelationMessage, message pglogrepl.Message) (before, after []impl.Value, err error) {
	c := changeOf(message)
	switch {
	case c.old == nil && c.new == nil:
		return nil, nil, nil
	case relation == nil || relation.RelationID != c.relation:
		return nil, nil, fmt.Errorf("pgxrow: the change needs the relation message of relation %d", c.relation)
	case !t.identity.Relations[c.relation]:
		return nil, nil, fmt.Errorf("pgxrow: %w: %s.%s is not the %s.%s that was described, or a partition that it had then",
			ErrOtherTable, relation.Namespace, relation.RelationName, t.identity.Schema, t.identity.Name)
	}
	before, err = t.tuple(relation, c.old, c.keyOnly, nil)
	if err == nil {
		after, err = t.tuple(relation, c.new, false, before)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("pgxrow: a change to %s: %w", relation.RelationName, err)
	}
	return before, after, nil
}

type change struct {
	relation uint32
	old, new *pglogrepl.TupleData
	keyOnly  bool // the other columns of old are sent as NULL
}

func changeOf(message pglogrepl.Message) change {
	switch m := message.(type) {
	case *pglogrepl.InsertMessage:
		return change{relation: m.RelationID, new: m.Tuple}
	case *pglogrepl.UpdateMessage:
		return change{relation: m.RelationID, old: m.OldTuple, new: m.NewTuple, keyOnly: m.OldTupleType == pglogrepl.UpdateMessageTupleTypeKey}
	case *pglogrepl.DeleteMessage:
		return change{relation: m.RelationID, old: m.OldTuple, keyOnly: m.OldTupleType == pglogrepl.DeleteMessageTupleTypeKey}
	case *pglogrepl.InsertMessageV2:
		return changeOf(&m.InsertMessage)
	case *pglogrepl.UpdateMessageV2:
		return changeOf(&m.UpdateMessage)
	case *pglogrepl.DeleteMessageV2:
		return changeOf(&m.DeleteMessage)
	}
	return change{}
}

// keyFlag marks the columns of the replica identity.
const keyFlag = 1

// tuple takes the unchanged values from before, unless that is nil.
func (t *Table) tuple(relation *pglogrepl.RelationMessage, tuple *pglogrepl.TupleData, keyOnly bool, before []impl.Value) ([]impl.Value, error) {
	if tuple == nil {
		return nil, nil
	}
	if len(tuple.Columns) != len(relation.Columns) {
		return nil, errors.New("the row does not have the columns of the relation message")
	}
	values := t.missingRow()
	for i, column := range relation.Columns {
		a := t.attributes[column.Name]
		if a.TypeOID != column.DataType || a.Modifier != column.TypeModifier || keyOnly && column.Flags&keyFlag == 0 {
			continue
		}
		var err error
		switch sent := tuple.Columns[i]; sent.DataType {
		case pglogrepl.TupleDataTypeNull:
			values[a.Position] = impl.Null()
		case pglogrepl.TupleDataTypeText:
			values[a.Position] = impl.Text(string(sent.Data))
		case pglogrepl.TupleDataTypeBinary:
			values[a.Position], err = binaryValue(t.codec, column.DataType, sent.Data)
		case pglogrepl.TupleDataTypeToast:
			if before != nil {
				values[a.Position] = before[a.Position]
			}
		}
		if err != nil {
			return nil, fmt.Errorf("column %q: %w", column.Name, err)
		}
	}
	return values, nil
}

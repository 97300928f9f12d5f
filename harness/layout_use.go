package harness

// LayoutUse says what the statements of a user's layout met.
type LayoutUse struct {
	Tables int64 `json:"tables"` // that had them
	Cases  int64 `json:"cases"`  // that were compared over such a table
}

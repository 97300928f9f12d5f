-- once
CREATE EXTENSION btree_gin;

-- after load
CREATE INDEX ON t USING gin (:columns);

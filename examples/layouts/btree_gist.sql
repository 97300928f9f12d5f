-- once
CREATE EXTENSION btree_gist;

-- after load
CREATE INDEX ON t USING gist (:columns);

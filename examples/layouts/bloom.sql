-- once
CREATE EXTENSION bloom;

-- after load
CREATE INDEX ON t USING bloom (:columns);

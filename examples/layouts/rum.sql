-- once
CREATE EXTENSION rum;

-- after load
CREATE INDEX ON t USING rum (:columns);

-- once
CREATE EXTENSION prefix;

-- type prefix_range
VALUES ('1'), ('12'), ('1[2-3]'), ('12[0-9]'), ('2'), ('[1-2]'), ('123'), ('13'), ('');

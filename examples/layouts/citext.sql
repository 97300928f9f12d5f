-- once
CREATE EXTENSION citext;

-- type citext
VALUES (''), ('a'), ('A'), ('ab'), ('aB'), ('b'), ('B'), ('_'), ('a ');

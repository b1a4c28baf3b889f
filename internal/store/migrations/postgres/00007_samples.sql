-- The SQLite migration of this number explains the columns.

-- +goose Up
-- Loading an older dump over this schema leaves the table behind.
DROP TABLE IF EXISTS samples;

CREATE TABLE samples (
    taken_at   BIGINT PRIMARY KEY,
    list_sizes TEXT NOT NULL,
    dropped    TEXT NOT NULL
);

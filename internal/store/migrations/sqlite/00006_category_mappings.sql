-- +goose Up
-- The pattern is in lower case. category_id is 0 for labels that count nothing.
CREATE TABLE category_mappings (
    id          INTEGER PRIMARY KEY,
    protocol    TEXT NOT NULL,
    pattern     TEXT NOT NULL,
    category_id INTEGER NOT NULL,
    created_at  INTEGER NOT NULL
) STRICT;

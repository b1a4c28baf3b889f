-- The SQLite migration of this number explains the columns.

-- +goose Up
-- Loading an older dump over this schema leaves the table behind.
DROP TABLE IF EXISTS category_mappings;

CREATE TABLE category_mappings (
    id          BIGINT PRIMARY KEY,
    protocol    TEXT NOT NULL,
    pattern     TEXT NOT NULL,
    category_id BIGINT NOT NULL,
    created_at  BIGINT NOT NULL
);

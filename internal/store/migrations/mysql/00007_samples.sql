-- The SQLite migration of this number explains the columns.

-- +goose NO TRANSACTION
-- +goose Up
-- Loading an older dump over this schema leaves the table behind.
DROP TABLE IF EXISTS samples;

CREATE TABLE samples (
    taken_at   BIGINT PRIMARY KEY,
    list_sizes MEDIUMTEXT NOT NULL,
    dropped    MEDIUMTEXT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

-- The SQLite migration of this number explains the columns.

-- +goose NO TRANSACTION
-- +goose Up
-- Loading an older dump over this schema leaves the table behind.
DROP TABLE IF EXISTS category_mappings;

CREATE TABLE category_mappings (
    id          BIGINT PRIMARY KEY,
    protocol    MEDIUMTEXT NOT NULL,
    pattern     MEDIUMTEXT NOT NULL,
    category_id BIGINT NOT NULL,
    created_at  BIGINT NOT NULL
) ENGINE = InnoDB CHARSET = utf8mb4 COLLATE = utf8mb4_bin;

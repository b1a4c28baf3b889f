-- +goose Up
-- With a default for created_at, an admin can insert a mapping by giving only its group and role.
CREATE TABLE new_role_mappings (
    id         INTEGER PRIMARY KEY,
    group_id   TEXT NOT NULL UNIQUE,
    role       TEXT NOT NULL,
    created_at INTEGER NOT NULL DEFAULT (1000 * strftime('%s', 'now'))
) STRICT;

INSERT INTO new_role_mappings SELECT id, group_id, role, created_at FROM oidc_role_mappings;
DROP TABLE oidc_role_mappings;
ALTER TABLE new_role_mappings RENAME TO oidc_role_mappings;

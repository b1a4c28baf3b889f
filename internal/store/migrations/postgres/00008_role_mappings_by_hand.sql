-- Only SQLite changes. This keeps the version numbers the same for all databases.

-- +goose Up
SELECT 1;

-- +goose Up
-- One row for each hour of the last month. The two texts are JSON objects: lines by policy id,
-- and the running total of dropped packets by host id.
CREATE TABLE samples (
    taken_at   INTEGER PRIMARY KEY,
    list_sizes TEXT NOT NULL,
    dropped    TEXT NOT NULL
) STRICT;

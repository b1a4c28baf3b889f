-- No table changes. From this version on, retention folds old events into a
-- stored state. Earlier versions would rebuild without it, so they must refuse
-- the database.

-- +goose Up
SELECT 1;

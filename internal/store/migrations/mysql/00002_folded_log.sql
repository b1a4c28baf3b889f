-- No table changes. From this version on, retention folds old events into a
-- stored state. Earlier versions would rebuild without it, so they must refuse
-- the database.

-- +goose Up
-- The webhooks that exist go on signing exactly as they did.
INSERT INTO marks (name, content)
SELECT CONCAT('webhook_text_secret_', id), 'yes' FROM webhooks
WHERE CONCAT('webhook_text_secret_', id) NOT IN (SELECT name FROM marks);

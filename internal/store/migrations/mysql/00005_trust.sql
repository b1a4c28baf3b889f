-- The SQLite migration of this number explains the columns.

-- +goose NO TRANSACTION
-- +goose Up
-- MySQL has no ADD COLUMN IF NOT EXISTS.
SET @statement = IF(
    EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'policies' AND column_name = 'min_reporters'),
    'DO 0', 'ALTER TABLE policies
        ADD COLUMN min_reporters BIGINT NOT NULL DEFAULT 1,
        ADD COLUMN ipv4_network MEDIUMTEXT,
        ADD COLUMN ipv6_network MEDIUMTEXT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
    EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'reporters' AND column_name = 'max_addresses_per_hour'),
    'DO 0', 'ALTER TABLE reporters
        ADD COLUMN max_addresses_per_hour BIGINT,
        ADD COLUMN counted_after BIGINT NOT NULL DEFAULT 0,
        ADD COLUMN held_from BIGINT NOT NULL DEFAULT 0,
        ADD COLUMN held_at BIGINT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
    EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'retractions' AND column_name = 'first_seq'),
    'DO 0', 'ALTER TABLE retractions
        ADD COLUMN first_seq BIGINT NOT NULL DEFAULT 0,
        ADD COLUMN held_from BIGINT NOT NULL DEFAULT 0,
        ADD COLUMN held_at BIGINT,
        ADD COLUMN undone_at BIGINT,
        ADD COLUMN voided BIGINT');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

SET @statement = IF(
    EXISTS (SELECT 1 FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'webhooks' AND column_name = 'reporter_events'),
    'DO 0', 'ALTER TABLE webhooks
        ADD COLUMN reporter_events BIGINT NOT NULL DEFAULT 0');
PREPARE add_columns FROM @statement;
EXECUTE add_columns;
DEALLOCATE PREPARE add_columns;

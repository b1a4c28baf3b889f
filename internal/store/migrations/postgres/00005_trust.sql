-- The SQLite migration of this number explains the columns.

-- +goose Up
ALTER TABLE policies
    ADD COLUMN min_reporters BIGINT NOT NULL DEFAULT 1,
    ADD COLUMN ipv4_network TEXT,
    ADD COLUMN ipv6_network TEXT;

ALTER TABLE reporters
    ADD COLUMN max_addresses_per_hour BIGINT,
    ADD COLUMN counted_after BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN held_from BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN held_at BIGINT;

ALTER TABLE retractions
    ADD COLUMN first_seq BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN held_from BIGINT NOT NULL DEFAULT 0,
    ADD COLUMN held_at BIGINT,
    ADD COLUMN undone_at BIGINT,
    ADD COLUMN voided BIGINT;

ALTER TABLE webhooks
    ADD COLUMN reporter_events BIGINT NOT NULL DEFAULT 0;

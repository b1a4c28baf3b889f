-- +goose Up
-- The defaults leave every policy, reporter and webhook as it was. The networks hold JSON.
ALTER TABLE policies ADD COLUMN min_reporters INTEGER NOT NULL DEFAULT 1;
ALTER TABLE policies ADD COLUMN ipv4_network TEXT;
ALTER TABLE policies ADD COLUMN ipv6_network TEXT;

-- counted_after and held_from are numbers of log entries. held_from is 0 unless the reporter is held.
ALTER TABLE reporters ADD COLUMN max_addresses_per_hour INTEGER;
ALTER TABLE reporters ADD COLUMN counted_after INTEGER NOT NULL DEFAULT 0;
ALTER TABLE reporters ADD COLUMN held_from INTEGER NOT NULL DEFAULT 0;
ALTER TABLE reporters ADD COLUMN held_at INTEGER;

-- held_from and held_at are those of the hold that the retraction ended. voided is null until it has been counted.
ALTER TABLE retractions ADD COLUMN first_seq INTEGER NOT NULL DEFAULT 0;
ALTER TABLE retractions ADD COLUMN held_from INTEGER NOT NULL DEFAULT 0;
ALTER TABLE retractions ADD COLUMN held_at INTEGER;
ALTER TABLE retractions ADD COLUMN undone_at INTEGER;
ALTER TABLE retractions ADD COLUMN voided INTEGER;

ALTER TABLE webhooks ADD COLUMN reporter_events INTEGER NOT NULL DEFAULT 0;

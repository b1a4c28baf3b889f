package admin

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/auth"
	"github.com/irdb-project/irdb/internal/engine"
	"github.com/irdb-project/irdb/internal/entity"
)

// Enrol gives a host its reporter, its consumer and a token for each, and sets their ids in host.
// Those that host names already are activated again, and keep their other settings.
func (s *Service) Enrol(change engine.Change, caller auth.Caller, host *entity.Host, in api.JoinInput, policyID int64) error {
	if host.ReporterID == 0 {
		reporter, err := s.Reporters.create(change, caller, api.ReporterInput{Name: &in.Name, MaxAddressesPerHour: api.Set(api.JoinedAddressesPerHour)})
		if err != nil {
			return err
		}
		consumer, err := s.Consumers.create(change, caller, api.ConsumerInput{Name: &in.Name, PolicyID: &policyID})
		if err != nil {
			return err
		}
		host.ReporterID, host.ConsumerID = reporter.ID, consumer.ID
	} else {
		if _, err := s.Reporters.update(change, caller, host.ReporterID, api.ReporterInput{Active: new(true)}); err != nil {
			return err
		}
		if _, err := s.Consumers.update(change, caller, host.ConsumerID, api.ConsumerInput{Active: new(true), PolicyID: &policyID}); err != nil {
			return err
		}
	}
	for _, token := range []entity.Token{
		newToken(in.ReporterToken, api.TokenInput{Kind: api.TokenReporter, ReporterID: host.ReporterID}, change.Now),
		newToken(in.ConsumerToken, api.TokenInput{Kind: api.TokenConsumer, ConsumerID: host.ConsumerID}, change.Now),
	} {
		if err := s.Tokens.insert(change, caller, &token); err != nil {
			return err
		}
	}
	return nil
}

// MoveConsumer has a consumer follow another policy.
func (s *Service) MoveConsumer(change engine.Change, caller auth.Caller, id, policyID int64) error {
	_, err := s.Consumers.update(change, caller, id, api.ConsumerInput{PolicyID: &policyID})
	return err
}

// Dismiss revokes the tokens of a host that has joined, and deactivates its reporter and its consumer.
func (s *Service) Dismiss(change engine.Change, caller auth.Caller, host entity.Host) error {
	catalog := change.View.Catalog
	for _, token := range catalog.Tokens.All() {
		if host.Owns(&token) && token.RevokedAt.IsZero() {
			if err := s.Tokens.deleteByID(change, caller, token.ID); err != nil {
				return err
			}
		}
	}
	if err := s.Reporters.deleteByID(change, caller, host.ReporterID); err != nil {
		return err
	}
	return s.Consumers.deleteByID(change, caller, host.ConsumerID)
}

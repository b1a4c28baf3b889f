package demo

import (
	"strings"

	"github.com/irdb-project/irdb/api"
)

// feedFile has one bad line, so that there is a skipped one to show.
const feedFile = `# Ranges that a partner has seen hosting botnet controllers
192.0.2.128/27
198.19.252.0/23
203.0.113.224/28
203.0.113.250
203.0.113.300
2001:db8:f00d::/48
`

const paranoidPolicyID = 3

// setUpFeeds adds an uploaded feed and two from the GeoIP files, so nothing is downloaded.
func (s *story) setUpFeeds() {
	// Every range that the demo may use is special-use, which a block feed drops by default.
	uploaded := s.addFeed(api.FeedInput{Name: new("partner-botnets"), KeepSpecialUse: new(true)})
	s.note(errorOf(s.app.Feeds.Upload(s.ctx, operator, uploaded, strings.NewReader(feedFile))))
	s.note(errorOf(s.app.Admin.Policies.Update(s.ctx, operator, paranoidPolicyID, api.PolicyInput{MaxReputation: api.Set(50), FeedIDs: []int64{uploaded}})))
	s.addFeed(api.FeedInput{Name: new("uptime-probes"), Use: new(api.FeedAllow), ASNs: api.Set([]int64{int64(uptimeMonitor.asn)})})
	s.addFeed(api.FeedInput{
		Name: new("bulletproof-hosters"), ASNs: api.Set([]int64{int64(bulletproofHoster.asn)}), KeepSpecialUse: new(true),
		HoldBigChanges: new(true), PolicyIDs: api.Set([]int64{paranoidPolicyID}),
	})
	s.refreshFeeds()
}

func (s *story) addFeed(in api.FeedInput) (id int64) {
	feed, err := s.app.Feeds.Create(s.ctx, operator, in)
	s.note(err)
	return feed.ID
}

// feedStories tells of a network that grows ninefold overnight, so that its feed's update waits for approval.
func (s *story) feedStories(hoursLeft int) {
	const heldHours = 5
	switch hoursLeft {
	case heldHours + 24:
		s.refreshFeeds()
	case heldHours:
		s.note(writePlaces(s.app.Config().DataDir, s.now(), allocation{"198.19.240.0/21", bulletproofHoster}))
		s.refreshFeeds()
	}
}

func (s *story) refreshFeeds() { s.note(errorOf(s.app.Feeds.RefreshAll(s.ctx, false))) }

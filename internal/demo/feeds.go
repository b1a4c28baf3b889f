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

// setUpFeeds adds an uploaded block feed and an allow feed from the GeoIP files. No feed of the demo has a URL.
func (s *story) setUpFeeds() {
	// Every range that the demo may use is special-use, which a block feed drops by default.
	uploaded := s.addFeed(api.FeedInput{Name: new("partner-botnets"), KeepSpecialUse: new(true)})
	s.note(errorOf(s.app.Feeds.Upload(s.ctx, operator, uploaded, strings.NewReader(feedFile))))
	s.note(errorOf(s.app.Admin.Policies.Update(s.ctx, operator, paranoidPolicyID, api.PolicyInput{MaxReputation: api.Set(50), FeedIDs: []int64{uploaded}})))
	s.addFeed(api.FeedInput{Name: new("uptime-probes"), Use: new(api.FeedAllow), ASNs: api.Set([]int64{uptimeASN})})
}

func (s *story) addFeed(in api.FeedInput) (id int64) {
	feed, err := s.app.Feeds.Create(s.ctx, operator, in)
	s.note(err)
	s.note(errorOf(s.app.Feeds.RefreshAll(s.ctx, false)))
	return feed.ID
}

// feedStories tells of a feed to which someone adds a whole cloud, so that its update waits for approval.
func (s *story) feedStories(hoursLeft int) {
	if hoursLeft != 5 {
		return
	}
	id := s.addFeed(api.FeedInput{
		Name: new("bulletproof-hosters"), ASNs: api.Set([]int64{bulletproofASN}), KeepSpecialUse: new(true),
		HoldBigChanges: new(true), PolicyIDs: api.Set([]int64{paranoidPolicyID}),
	})
	s.note(errorOf(s.app.Admin.Feeds.Update(s.ctx, operator, id, api.FeedInput{ASNs: api.Set([]int64{largestASN, bulletproofASN})})))
	s.note(errorOf(s.app.Feeds.Refresh(s.ctx, operator, id)))
}

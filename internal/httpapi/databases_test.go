package httpapi_test

import (
	"testing"

	"github.com/irdb-project/irdb/internal/servertest"
)

// TestOnDatabaseServers repeats the tests that reach the most SQL.
func TestOnDatabaseServers(t *testing.T) {
	servertest.OnEachServer(t, func(t *testing.T, _ *servertest.Database) {
		for name, test := range map[string]func(*testing.T){
			"routes": TestEveryRouteAgainstEveryCredential, "input": TestBadInputNamesTheFieldAndChangesNothing,
			"history": TestHistoryKeepsWhatWasVoided, "long history": TestLongHistoryIsCapped, "dashboard": TestDashboard,
			"tokens": TestTokenIsShownOnceAndStoredHashed, "replica": TestAnotherProcessIsFollowed, "roles": TestRolesFollowGroupsAtOnce,
			"audit": TestAuditNamesTheActorAndTheSource, "jobs": TestCleanupJobs, "threats": TestMonitoringViewsAndCleanup,
			"concurrency": TestPullIncludesEveryAcknowledgedWrite, "overrides": TestHistoryKeepsOverridesThatHaveEnded, "tick": TestJobsListHasTheLastTick,
		} {
			t.Run(name, test)
		}
	})
}

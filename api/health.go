package api

// Health is the answer of /healthz and /readyz.
type Health struct {
	Status      string          `json:"status" enum:"ok,degraded"`
	Database    string          `json:"database,omitempty" enum:"ok,unavailable"`
	OverdueJobs []string        `json:"overdue_jobs,omitempty"`
	Problems    []HealthProblem `json:"problems,omitempty" doc:"Why the status is degraded"`
	Warnings    []HealthProblem `json:"warnings,omitempty" doc:"What needs an admin, but leaves the API and its status as they are"`
}

// HealthProblem is a reason for which writes are refused or lists may be wrong.
type HealthProblem struct {
	Code    string `json:"code" example:"clock_jumped"`
	Message string `json:"message" doc:"The cause, with the remedy if IRDB knows one"`
}

// Values of [HealthProblem.Code]. Later versions may add more.
const (
	ProblemDatabaseAway       = "database_away"
	ProblemDatabaseFile       = "database_file_lost"
	ProblemDatabaseIncomplete = "database_incomplete"
	ProblemDatabaseDamaged    = "database_damaged"
	ProblemWritesFailing      = "writes_failing"
	ProblemNotFollowing       = "log_not_followed"
	ProblemScoresOutdated     = "scores_outdated"
	ProblemClock              = "clock_jumped"
)

// WarningZoneFailing is the code of a warning that a zone of the DNS blocklist has no policy.
const WarningZoneFailing = "dnsbl_zone_failing"

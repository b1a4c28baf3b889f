package console

import (
	"net/http"

	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/client"
	"github.com/irdb-project/irdb/internal/words"
)

const settingsPath = "/app/settings"

func settingsPage(v *visit) *page {
	config := call(v.irdb.Config(v.ctx)).orFail(v)
	jobs := plainTable(call(v.irdb.Jobs(v.ctx)).orFail(v), []string{"Job", "Last status", "Last finished", ">Items", ""}, "", func(job api.Job) []cell {
		cells := append(jobCells(job), numberCell(words.Int(orDefault(job.LastRun, api.JobRun{}).ItemsProcessed)))
		if job.External {
			return append(cells, cell{Note: "for your own scheduler, if you use one"})
		}
		trigger := "/app/settings/jobs/trigger/" + job.Name
		actions := []action{{Label: "Run now", Post: trigger}}
		if job.Name == "recompute-scores" {
			actions = append([]action{{Label: "Rebuild all", Post: trigger, Hidden: map[string]string{"full": "on"}, Confirm: "Work out every score afresh from the log?"}}, actions...)
		}
		return append(cells, cell{Actions: actions})
	})
	p := &page{
		Title: "Settings", Lead: "The API runs version " + config.Version + ". To change a setting, edit its environment or .env, and restart.",
		Cards: []card{{Title: "Jobs", Table: jobs}, geoIPCard(config)},
	}
	for _, setting := range config.Settings {
		if title := "Configuration: " + setting.Section; p.Cards[len(p.Cards)-1].Title != title {
			p.Cards = append(p.Cards, card{Title: title, Table: &table{Columns: []string{"Variable", "Value"}, Even: true}})
		}
		section := p.Cards[len(p.Cards)-1].Table
		section.Rows = append(section.Rows, []cell{
			{Text: setting.Name, Mono: true, Wrap: true, Note: setting.Description}, {Text: setting.Value, Mono: true, Wrap: true, Note: choose(setting.Value == "", "(empty)", "")},
		})
	}
	return p
}

func jobCells(job api.Job) []cell {
	name := cell{Text: job.Name, Mono: true, Pill: choose(job.Overdue, "overdue", "")}
	if job.LastRun == nil {
		return []cell{name, {Note: "never run"}, {}}
	}
	return []cell{name, {Pill: string(job.LastRun.Status), Note: job.LastRun.Error}, timeCell(job.LastRun.FinishedAt, "")}
}

func geoIPCard(config api.Config) card {
	facts := []fact{{"Provider", textCell(config.GeoIP.Provider)}}
	for i, file := range config.GeoIP.Files {
		state := "not there"
		if file.BuiltAt != nil {
			state = file.Type + ", built " + words.DateTime(*file.BuiltAt)
		}
		facts = append(facts, fact{choose(i == 0, "Country DB", "ASN DB"), cell{Text: file.Path, Mono: true, Wrap: true, Note: state}})
	}
	for _, setting := range config.Settings {
		if label := map[string]string{"MAXMIND_LICENSE_KEY": "MaxMind key", "IPINFO_TOKEN": "IPinfo token"}[setting.Name]; label != "" {
			facts = append(facts, fact{label, textCell(choose(setting.Value == "", "(unset)", "set"))})
		}
	}
	return card{Title: "GeoIP", Facts: facts}
}

func triggerJob(v *visit, in *input) (outcome, error) {
	run, err := v.irdb.TriggerJob(v.ctx, v.r.PathValue("name"), api.JobInput{Full: *in.checked("full")})
	if err == nil && run.Status != api.JobSuccess {
		err = &client.Error{Status: http.StatusConflict, Body: api.Error{Message: run.Job + " failed: " + run.Error}}
	}
	return outcome{settingsPath, run.Job + " handled " + words.Count(run.ItemsProcessed, "item", "items") + "."}, err
}

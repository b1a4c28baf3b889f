package store

import (
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"
	"time"
)

// AddMigration gives every dialect one more migration until the test ends.
func AddMigration(t *testing.T, statement string) {
	files := fstest.MapFS{}
	for _, name := range []string{"sqlite", "postgres", "mysql"} {
		dir := "migrations/" + name + "/"
		entries, _ := embedded.ReadDir(strings.TrimSuffix(dir, "/"))
		for _, entry := range entries {
			content, _ := embedded.ReadFile(dir + entry.Name())
			files[dir+entry.Name()] = &fstest.MapFile{Data: content}
		}
		files[dir+"09999_test.sql"] = &fstest.MapFile{Data: []byte("-- +goose Up\n" + statement + ";\n")}
	}
	migrations = files
	t.Cleanup(func() { migrations = embedded })
}

// ShortenPatience has Open give up on a lock sooner, until the function that it returns is called.
func ShortenPatience() (restore func()) {
	usual := startPatience
	startPatience = 1500 * time.Millisecond
	return func() { startPatience = usual }
}

func TestPostgresMigrationsCanRunAsWholeFiles(t *testing.T) {
	all, err := pendingMigrations(newPostgresDialect(), 0)
	if err != nil || len(all) == 0 {
		t.Fatal(all, err)
	}
	for _, m := range all {
		content, err := fs.ReadFile(migrations, m.path)
		if err != nil || strings.Contains(string(content), "+goose Down") || strings.Contains(string(content), "+goose NO TRANSACTION") {
			t.Errorf("%s has an annotation that would be ignored, or: %v", m.path, err)
		}
	}
}

package store

import "slices"

// blobPart stays well below any server's packet limit.
const blobPart = 512 << 10

// SetBlob stores content of any size under a name. Empty content deletes it.
func (tx *Tx) SetBlob(name string, content []byte) error {
	if err := tx.exec("DELETE FROM blobs WHERE name = ?", name); err != nil {
		return err
	}
	for i, part := range slices.Collect(slices.Chunk(content, blobPart)) {
		if err := tx.exec("INSERT INTO blobs (name, part, data) VALUES (?, ?, ?)", name, i, part); err != nil {
			return err
		}
	}
	return nil
}

// Blob returns what is stored under a name, which may be nothing.
func (tx *Tx) Blob(name string) (content []byte, err error) {
	var part []byte
	err = tx.query("SELECT data FROM blobs WHERE name = ? ORDER BY part", []any{name}, []any{&part}, func() error {
		content = append(content, part...)
		return nil
	})
	return content, err
}

// BlobNames returns the names that start with prefix, which must hold no % or _.
func (tx *Tx) BlobNames(prefix string) ([]string, error) {
	return tx.queryStrings("SELECT DISTINCT name FROM blobs WHERE name LIKE ?", prefix+"%")
}

//go:build !unix

package store

func giveToOwner(string) {}

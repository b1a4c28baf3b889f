package store

import (
	"context"
	"errors"
)

// On a Galera cluster the head's lock holds on one node only, and the first
// transaction to commit wins. A busy node would thus win every time, and a long
// transaction never. So a writer that has lost takes a lease, the turn, and the
// others start nothing until it is done. The turn only brings fairness: the
// order of writes rests on the conflict over the head's row.

var errOthersTurn = errors.New("a process on another node of the cluster has the turn to write")

// joinClusterOrder makes a transaction conflict with every other that runs beside it.
func (w *write) joinClusterOrder(tx *Tx) error {
	if w.turn == nil {
		taken, err := tx.leaseIsTaken(turnLease)
		if err != nil {
			return err
		}
		if taken {
			return unavailable(errOthersTurn)
		}
	}
	// The nodes compare only the rows that were changed, and not those that were locked.
	return tx.Touch()
}

// takeTurn reports whether this call got the turn.
func (w *write) takeTurn(ctx context.Context) bool {
	if w.turn != nil {
		return false
	}
	// Without the turn the write can still win, and its next try reports any lasting failure.
	w.turn, _ = takeLease(ctx, w.store.own, turnLease)
	return w.turn != nil
}

package engine

import (
	"github.com/irdb-project/irdb/api"
	"github.com/irdb-project/irdb/internal/store"
)

// AppendOnce is [Engine.Append] for a request that may be repeated. If a receipt with the key
// is still valid, it returns that and does not run fill. Otherwise it stores the answer that
// fill returns, in the same transaction as its entries. If that is nil, fill must log nothing.
func (e *Engine) AppendOnce(key, requestHash store.Digest, size int, fill func(*Batch) (answer []byte)) (earlier *store.Receipt, err error) {
	err = e.AppendKeyed([]store.Digest{key}, size, func(b *Batch) {
		if earlier = b.Receipt(key); earlier != nil {
			return
		}
		if answer := fill(b); answer != nil {
			b.AddReceipt(store.Receipt{Key: key, Request: requestHash, Answer: answer})
		}
	})
	return earlier, err
}

// AppendKeyed is [Engine.Append] for a fill that reads or adds the receipts of some keys.
func (e *Engine) AppendKeyed(keys []store.Digest, size int, fill func(*Batch)) error {
	return e.enqueue(&request{size: size, keys: keys, fill: fill})
}

// Receipt returns nil unless the key has one that is still valid. The request must have named the key.
func (b *Batch) Receipt(key store.Digest) *store.Receipt {
	if receipt := b.receipts.known[key]; receipt != nil && b.Now.Sub(receipt.CreatedAt) <= api.IdempotencyWindow {
		return receipt
	}
	return nil
}

// AddReceipt stores one with the transaction, for a key that has no valid one.
func (b *Batch) AddReceipt(receipt store.Receipt) {
	receipt.CreatedAt = b.Now
	b.receipts.add(receipt)
}

// receipts are those that the requests of one transaction read and make. It takes a
// statement each way for all of them, and none if no request has a key.
type receipts struct {
	known map[store.Digest]*store.Receipt
	added []store.Receipt
	// replaced holds the keys whose expired receipt is still stored.
	replaced []store.Digest
}

func (r *receipts) read(tx *store.Tx, requests []*request) (err error) {
	var keys []store.Digest
	for _, request := range requests {
		keys = append(keys, request.keys...)
	}
	if keys != nil {
		r.known, err = tx.Receipts(keys)
	}
	return err
}

func (r *receipts) add(receipt store.Receipt) {
	if r.known[receipt.Key] != nil {
		r.replaced = append(r.replaced, receipt.Key)
	}
	r.known[receipt.Key], r.added = &receipt, append(r.added, receipt)
}

func (r *receipts) write(tx *store.Tx) error {
	for _, key := range r.replaced {
		if err := tx.DeleteReceipt(key); err != nil {
			return err
		}
	}
	return tx.AddReceipts(r.added)
}

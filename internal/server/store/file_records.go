package store

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"slices"
	"strconv"

	"go.etcd.io/bbolt"
)

// bbolt has no checksums for data. So each value starts with one, and their
// total is stored too, which shows a record that is missing or out of date.
var (
	headerBucket = []byte("sluice")
	formatKey    = []byte("format")
	totalKey     = []byte("total")
	recordBucket = []byte("records")

	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

func createBuckets(tx *bbolt.Tx) error {
	if _, err := tx.CreateBucket(recordBucket); err != nil {
		return err
	}
	header, err := tx.CreateBucket(headerBucket)
	if err != nil {
		return err
	}
	return writeHeader(header, 0)
}

// writeHeader also raises the format of an earlier release's file, with the first record that this one writes.
func writeHeader(header *bbolt.Bucket, total uint64) error {
	if err := header.Put(formatKey, []byte(strconv.Itoa(formatVersion))); err != nil {
		return err
	}
	return header.Put(totalKey, binary.BigEndian.AppendUint64(nil, total))
}

func writeRecords(tx *bbolt.Tx, changes []Change) error {
	header, records := tx.Bucket(headerBucket), tx.Bucket(recordBucket)
	total := binary.BigEndian.Uint64(header.Get(totalKey))
	// bbolt splits pages only on commit, so inserts out of order take quadratic time.
	for _, change := range slices.SortedFunc(slices.Values(changes), byKey) {
		key := []byte(change.Key)
		if old := records.Get(key); old != nil {
			total -= uint64(binary.BigEndian.Uint32(old))
		}
		var err error
		if change.Value == nil {
			err = records.Delete(key)
		} else {
			sum := checksum(key, change.Value)
			total += uint64(sum)
			stored := binary.BigEndian.AppendUint32(make([]byte, 0, crc32.Size+len(change.Value)), sum)
			err = records.Put(key, append(stored, change.Value...))
		}
		if err != nil {
			return fmt.Errorf("record %.80q: %w", key, err)
		}
	}
	return writeHeader(header, total)
}

func readRecords(db *bbolt.DB, visit func(string, []byte) error) error {
	return db.View(func(tx *bbolt.Tx) error {
		header, records := tx.Bucket(headerBucket), tx.Bucket(recordBucket)
		if header == nil {
			return ErrForeign
		}
		if err := checkFormat(string(header.Get(formatKey))); err != nil {
			return err
		}
		if records == nil {
			return damagedf("its records are missing")
		}
		var total uint64
		err := records.ForEach(func(key, stored []byte) error {
			if len(stored) < crc32.Size || binary.BigEndian.Uint32(stored) != checksum(key, stored[crc32.Size:]) {
				return damagedf("record %.80q fails its checksum", key)
			}
			total += uint64(binary.BigEndian.Uint32(stored))
			return visit(string(key), stored[crc32.Size:])
		})
		if err == nil && !bytes.Equal(header.Get(totalKey), binary.BigEndian.AppendUint64(nil, total)) {
			return damagedf("records are missing or out of date")
		}
		return err
	})
}

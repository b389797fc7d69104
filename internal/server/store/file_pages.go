package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"os"
)

// bbolt trusts its file. Given a damaged one it may fault in a goroutine of its
// own, loop for ever, or quietly go back by one commit; so does its Tx.Check.
// This file walks the pages with bounds checks before bbolt sees them.
const (
	boltMagic      = 0xED0CDAED
	boltVersion    = 2
	pageHeaderSize = 16 // id, kind, count of elements, count of overflow pages
	elementSize    = 16
	metaSize       = 64
	bucketSize     = 16 // root page, sequence
	branchPage     = 1
	leafPage       = 2
	metaPage       = 4
	bucketElement  = 1
	maxTreeDepth   = 64
)

var native = binary.NativeEndian

// boltMeta is one of the two pages that start the file. Commits write them in turn.
type boltMeta struct{ pageSize, root, pages, commit uint64 }

func readMeta(file io.ReaderAt, id, pageSize uint64) (boltMeta, error) {
	page := make([]byte, pageHeaderSize+metaSize)
	if _, err := file.ReadAt(page, int64(id*pageSize)); errors.Is(err, io.EOF) {
		return boltMeta{}, damagedf("it is cut short")
	} else if err != nil {
		return boltMeta{}, err
	}
	body := page[pageHeaderSize:]
	if id == 0 && native.Uint32(body) != boltMagic {
		return boltMeta{}, fmt.Errorf("%w or %w (it does not start like a store)", ErrDamaged, ErrForeign)
	}
	sum := fnv.New64a()
	sum.Write(body[:metaSize-8])
	meta := boltMeta{
		pageSize: uint64(native.Uint32(body[8:])),
		root:     native.Uint64(body[16:]),
		pages:    native.Uint64(body[40:]),
		commit:   native.Uint64(body[48:]),
	}
	if native.Uint64(page) != id || native.Uint16(page[8:]) != metaPage || meta.pageSize < 512 ||
		native.Uint32(body[4:]) != boltVersion || native.Uint64(body[metaSize-8:]) != sum.Sum64() {
		return boltMeta{}, damagedf("header page %d fails its checksum", id)
	}
	return meta, nil
}

// checkPages reports whether bbolt can safely open the file.
func checkPages(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%w (it is not a regular file)", ErrForeign)
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	meta, err := readMeta(file, 0, 0)
	if err != nil {
		return err
	}
	other, err := readMeta(file, 1, meta.pageSize)
	if err != nil {
		return err
	}
	if other.commit > meta.commit {
		meta = other
	}
	if uint64(info.Size())/meta.pageSize < meta.pages {
		return damagedf("it is cut short: %d of %d bytes", info.Size(), meta.pages*meta.pageSize)
	}
	walk := pageWalk{file: file, pageSize: meta.pageSize, seen: make([]bool, meta.pages)}
	return walk.page(meta.root, keyRange{}, 0)
}

// keyRange holds the keys from low up to, but without, high. A nil high is no limit.
type keyRange struct{ low, high []byte }

type pageWalk struct {
	file     io.ReaderAt
	pageSize uint64
	seen     []bool
}

func badPage(id uint64) error { return damagedf("page %d is malformed", id) }

// page checks a page and all below it.
func (w *pageWalk) page(id uint64, keys keyRange, depth int) error {
	page, err := w.read(id, 1)
	if err != nil {
		return err
	}
	if native.Uint64(page) != id {
		return badPage(id)
	}
	overflow, err := w.read(id+1, uint64(native.Uint32(page[12:])))
	if err != nil {
		return err
	}
	return w.node(id, append(page, overflow...), keys, depth)
}

// read returns pages that nothing else has claimed.
func (w *pageWalk) read(first, count uint64) ([]byte, error) {
	if pages := uint64(len(w.seen)); first < 2 || first > pages || count > pages-first {
		return nil, damagedf("page %d is out of range", first)
	}
	for id := first; id < first+count; id++ {
		if w.seen[id] {
			return nil, damagedf("page %d is used twice", id)
		}
		w.seen[id] = true
	}
	data := make([]byte, count*w.pageSize)
	_, err := w.file.ReadAt(data, int64(first*w.pageSize))
	return data, err
}

func (w *pageWalk) node(id uint64, page []byte, keys keyRange, depth int) error {
	elements, ok := parseElements(page)
	if !ok || depth > maxTreeDepth {
		return badPage(id)
	}
	for i, e := range elements {
		below := keyRange{e.key, keys.high}
		if i+1 < len(elements) {
			below.high = elements[i+1].key
		}
		// A parent files each page under its first key.
		misfiled := i == 0 && keys.low != nil && !bytes.Equal(e.key, keys.low)
		var err error
		switch {
		case misfiled, below.high != nil && bytes.Compare(e.key, below.high) >= 0:
			err = damagedf("the keys of page %d are out of order", id)
		case e.isBranch:
			err = w.page(e.child, below, depth+1)
		case e.isBucket:
			err = w.bucket(id, e.value, depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *pageWalk) bucket(id uint64, value []byte, depth int) error {
	if len(value) < bucketSize {
		return badPage(id)
	}
	if root := native.Uint64(value); root != 0 {
		return w.page(root, keyRange{}, depth)
	}
	// A small bucket holds its only page inline.
	inline := value[bucketSize:]
	if len(inline) < pageHeaderSize || native.Uint64(inline) != 0 || native.Uint16(inline[8:]) != leafPage {
		return badPage(id)
	}
	return w.node(id, inline, keyRange{}, depth)
}

type element struct {
	key, value         []byte
	child              uint64
	isBranch, isBucket bool
}

func parseElements(page []byte) ([]element, bool) {
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || count == 0) || pageHeaderSize+count*elementSize > len(page) {
		return nil, false
	}
	elements := make([]element, count)
	for i := range elements {
		e, raw := &elements[i], page[pageHeaderSize+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(raw[4*n:])) }
		var flags, offset, keySize, valueSize uint64
		if e.isBranch = kind == branchPage; e.isBranch {
			offset, keySize, e.child = field(0), field(1), native.Uint64(raw[8:])
		} else {
			flags, offset, keySize, valueSize = field(0), field(1), field(2), field(3)
		}
		if flags > bucketElement || keySize == 0 || offset+keySize+valueSize > uint64(len(raw)) {
			return nil, false
		}
		e.key, e.value, e.isBucket = raw[offset:][:keySize], raw[offset+keySize:][:valueSize], flags == bucketElement
	}
	return elements, true
}

package reconcile

import "iter"

// entry is one rule, group or meter. It is kept small, since there may be half a million.
type entry[V comparable] struct {
	// want is also what the switch was last told or last said, if it holds the entry and that is not outdated.
	want                   V
	wanted, held, outdated bool
	dirty                  bool
	owner                  Owner
	// audit is the number of the latest audit that had begun when the entry was last sent.
	audit uint32
	// meter is the user's number for a rule's meter.
	meter uint32
}

// keyed is an entry with its key.
type keyed[K, V comparable] struct {
	key K
	*entry[V]
}

type table[K, V comparable] struct {
	entries map[K]*entry[V]
	// outdated has what the switch holds in place of want, for the few entries that differ.
	outdated map[*entry[V]]V
	dirty    []keyed[K, V]
	// lastDirty sizes the next list, since batches of requests are much alike.
	lastDirty int
}

// set reports whether the switch has yet to be told.
func (t *table[K, V]) set(key K, value V, owner Owner) bool {
	return t.want(t.entry(key), value, owner)
}

func (t *table[K, V]) want(e keyed[K, V], value V, owner Owner) bool {
	have := t.have(e.entry)
	e.want, e.wanted, e.owner = value, true, owner
	t.setHave(e.entry, have, e.held)
	return t.check(e)
}

func (t *table[K, V]) have(e *entry[V]) V {
	if e.outdated {
		return t.outdated[e]
	}
	return e.want
}

func (t *table[K, V]) setHave(e *entry[V], have V, held bool) {
	if e.outdated {
		delete(t.outdated, e)
	}
	e.held, e.outdated = held, held && have != e.want
	if e.outdated {
		if t.outdated == nil {
			t.outdated = map[*entry[V]]V{}
		}
		t.outdated[e] = have
	}
}

func (t *table[K, V]) remove(key K) bool {
	e := t.entries[key]
	if e == nil {
		return false
	}
	e.wanted = false
	t.mark(keyed[K, V]{key, e}) // even if it is not held, so that it is forgotten
	return true
}

func (t *table[K, V]) entry(key K) keyed[K, V] {
	e := t.entries[key]
	if e == nil {
		if t.entries == nil {
			t.entries = map[K]*entry[V]{}
		}
		e = &entry[V]{}
		t.entries[key] = e
	}
	return keyed[K, V]{key, e}
}

func (e *entry[V]) differs() bool { return e.wanted != e.held || e.wanted && e.outdated }

func (t *table[K, V]) check(e keyed[K, V]) bool {
	if e.differs() {
		t.mark(e)
	}
	return e.dirty
}

func (t *table[K, V]) mark(e keyed[K, V]) {
	if t.dirty == nil {
		t.dirty = make([]keyed[K, V], 0, t.lastDirty)
	}
	if !e.dirty {
		e.dirty = true
		t.dirty = append(t.dirty, e)
	}
}

// changes yields the dirty entries that are to be written, or else those to be deleted.
func (t *table[K, V]) changes(writes bool) iter.Seq[*keyed[K, V]] {
	return func(yield func(*keyed[K, V]) bool) {
		for i, e := range t.dirty {
			if e.wanted == writes && e.differs() && !yield(&t.dirty[i]) {
				return
			}
		}
	}
}

// sent records that the switch has been told of all dirty entries. While an
// audit runs, deleted ones stay, because its dump may still list them.
func (t *table[K, V]) sent(audit uint32, auditing bool) {
	for _, e := range t.dirty {
		t.setHave(e.entry, e.want, e.wanted)
		e.dirty, e.audit = false, audit
		if !e.wanted && !auditing {
			delete(t.entries, e.key)
		}
	}
	t.dirty, t.lastDirty = nil, len(t.dirty)
}

// correct is for an entry whose change the switch refused: all that is known now
// is whether it is held. With retry it is sent again at once, and else at the next audit.
func (t *table[K, V]) correct(sent any, held, retry bool) bool {
	var unknown V
	e := t.entry(sent.(*keyed[K, V]).key)
	t.setHave(e.entry, unknown, held)
	return retry && t.check(e)
}

// found is an item of a switch's dump. Ours says whether it bears Sluice's mark.
type found[V comparable] struct {
	value V
	ours  bool
}

// compare takes a dump as the truth about every entry that has not been sent
// since the audit began, and returns how many were not as believed.
func (t *table[K, V]) compare(dump iter.Seq2[K, found[V]], audit uint32, keepStrays bool) (drifted int) {
	listed := make(map[*entry[V]]struct{}, len(t.entries))
	for key, item := range dump {
		if e := t.entries[key]; !item.ours && (e == nil || !e.wanted) {
			continue
		}
		e := t.entry(key)
		listed[e.entry] = struct{}{}
		if e.audit != audit && (!e.held || t.have(e.entry) != item.value) {
			t.setHave(e.entry, item.value, true)
			drifted++
		}
	}
	for key, e := range t.entries {
		if _, ok := listed[e]; !ok && e.held && e.audit != audit {
			t.setHave(e, e.want, false)
			drifted++
		}
		switch {
		case !e.wanted && !e.held && !e.dirty:
			delete(t.entries, key)
		case e.wanted || !keepStrays:
			t.check(keyed[K, V]{key, e})
		}
	}
	return drifted
}

func (t *table[K, V]) removeStrays() (found bool) {
	for key, e := range t.entries {
		if e.held && !e.wanted {
			t.mark(keyed[K, V]{key, e})
			found = true
		}
	}
	return found
}

// forgetHeld is for a switch that has gone: its next audit will tell what it holds.
func (t *table[K, V]) forgetHeld() {
	for key, e := range t.entries {
		e.held, e.outdated, e.dirty = false, false, false
		if !e.wanted {
			delete(t.entries, key)
		}
	}
	t.dirty, t.outdated = nil, nil
}

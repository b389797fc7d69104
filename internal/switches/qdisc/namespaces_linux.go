package qdisc

import (
	"iter"
	"path/filepath"
	"runtime"
	"time"

	"github.com/vishvananda/netlink/nl"
	"github.com/vishvananda/netns"
	"golang.org/x/sys/unix"
)

// searchInterval is how often to look again for a namespace that was not found.
const searchInterval = 10 * time.Second

// namespaces finds the namespaces of peers, which the kernel names only by an id.
type namespaces struct {
	paths    map[int32]string // "" if the latest search did not find it
	searched time.Time
}

// visit yields a socket in each of the wanted namespaces that this process can enter.
func (n *namespaces) visit(local *kernel, wanted map[int32][]Port) iter.Seq2[int32, *kernel] {
	return func(yield func(int32, *kernel) bool) {
		if len(wanted) == 0 || !canReturn() {
			return
		}
		searched := false
		for id := range wanted {
			path, known := n.paths[id]
			there := local.enter(path, id)
			if there == nil && !searched && (!known || path != "" || time.Since(n.searched) > searchInterval) {
				n.search(local, wanted)
				searched, there = true, local.enter(n.paths[id], id)
			}
			if there == nil {
				n.paths[id] = ""
				continue
			}
			more := yield(id, there)
			there.close()
			if !more {
				return
			}
		}
	}
}

// canReturn reports whether a thread may enter its own namespace. If not, it must not leave it.
func canReturn() bool {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	own, err := netns.Get()
	if err != nil {
		return false
	}
	defer own.Close()
	return netns.Set(own) == nil
}

// search looks among named namespaces and among processes, since Mininet's hosts have no names.
func (n *namespaces) search(local *kernel, wanted map[int32][]Port) {
	n.paths, n.searched = make(map[int32]string), time.Now()
	for id := range wanted {
		n.paths[id] = ""
	}
	for _, pattern := range []string{"/run/netns/*", "/proc/[0-9]*/ns/net"} {
		paths, _ := filepath.Glob(pattern) // It fails only on a malformed pattern.
		for _, path := range paths {
			namespace, err := netns.GetFromPath(path)
			if err != nil {
				continue
			}
			id := local.idOf(namespace)
			namespace.Close()
			if wanted[id] != nil && n.paths[id] == "" {
				n.paths[id] = path
			}
		}
	}
}

// enter returns nil unless path still leads to the namespace with that id.
func (k *kernel) enter(path string, id int32) *kernel {
	namespace, err := netns.GetFromPath(path)
	if err != nil {
		return nil
	}
	defer namespace.Close()
	if k.idOf(namespace) != id {
		return nil
	}
	there, err := dial(namespace)
	if err != nil {
		return nil
	}
	return there
}

// idOf returns thisNamespace for one that has no id here.
func (k *kernel) idOf(namespace netns.NsHandle) int32 {
	id, header := int32(thisNamespace), nl.NewRtGenMsg()
	err := k.ask(unix.RTM_GETNSID, 0, func(message []byte) {
		id = int32(payload(message).from(header.Len()).attribute(unix.NETNSA_NSID).word(0))
	}, header, nl.NewRtAttr(unix.NETNSA_FD, nl.Uint32Attr(uint32(namespace))))
	if err != nil {
		return thisNamespace
	}
	return id
}

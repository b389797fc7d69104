package frame

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"time"

	"github.com/gopacket/gopacket/layers"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
)

const (
	// probeLifetime bounds how long a captured probe is of use to a host.
	probeLifetime = 5 * time.Second

	claimLen     = 8 + 4 + 8 // switch, port, time
	signatureLen = 16

	// tokenPrefix starts the system description, which holds a claim and its signature in hex.
	tokenPrefix = "sluice:"
	tokenLen    = len(tokenPrefix) + 2*(claimLen+signatureLen)
)

// nearestBridge is the LLDP address that no standard bridge forwards.
var nearestBridge = openflow.MAC{0x01, 0x80, 0xc2, 0x00, 0x00, 0x0e}

// ThroughBridges is an address for probes that an ordinary bridge floods, and for which no host listens.
var ThroughBridges = openflow.MAC{0x0b, 0x51, 0xce, 0x00, 0x00, 0x0e}

// Prober makes LLDP probes that say where and when they were sent, signed so
// that a host cannot invent a link. A host can still relay the probes that
// reach its own port, as a cable would.
type Prober struct{ key []byte }

// NewProber returns a Prober that signs with a secret key.
func NewProber(key []byte) *Prober { return &Prober{key: bytes.Clone(key)} }

// Probe builds the frame to send out of a switch's port, whose address is src.
func (p *Prober) Probe(dpid uint64, port uint32, src openflow.MAC, now time.Time) []byte {
	claim := make([]byte, 0, claimLen+signatureLen)
	claim = binary.BigEndian.AppendUint64(claim, dpid)
	claim = binary.BigEndian.AppendUint32(claim, port)
	claim = binary.BigEndian.AppendUint64(claim, uint64(now.UnixNano()))
	token := hex.AppendEncode([]byte(tokenPrefix), append(claim, p.sign(claim)...))

	return build(src, nearestBridge, layers.EthernetTypeLinkLayerDiscovery, &layers.LinkLayerDiscovery{
		ChassisID: layers.LLDPChassisID{Subtype: layers.LLDPChassisIDSubTypeLocal, ID: fmt.Appendf(nil, "dpid:%016x", dpid)},
		PortID:    layers.LLDPPortID{Subtype: layers.LLDPPortIDSubtypeLocal, ID: strconv.AppendUint(nil, uint64(port), 10)},
		TTL:       uint16(probeLifetime / time.Second),
		Values:    []layers.LinkLayerDiscoveryValue{{Type: layers.LLDPTLVSysDescription, Length: uint16(len(token)), Value: token}},
	})
}

// Origin is where and when a probe was sent.
type Origin struct {
	DPID uint64
	Port uint32
	Time time.Time
}

// Verify returns a probe's Origin. It reports false for one that is
// forged, another controller's, or more than five seconds from now.
func (p *Prober) Verify(data []byte, now time.Time) (Origin, bool) {
	if f, err := Parse(data); err != nil || f.Kind != Probe {
		return Origin{}, false
	}
	// Only the token is signed, so nothing else in the frame is worth decoding.
	start := bytes.Index(data, []byte(tokenPrefix))
	if start < 0 || len(data) < start+tokenLen {
		return Origin{}, false
	}
	var signed [claimLen + signatureLen]byte
	_, err := hex.Decode(signed[:], data[start+len(tokenPrefix):start+tokenLen])
	if err != nil || !hmac.Equal(signed[claimLen:], p.sign(signed[:claimLen])) {
		return Origin{}, false
	}
	sent := time.Unix(0, int64(binary.BigEndian.Uint64(signed[12:])))
	if now.Sub(sent).Abs() > probeLifetime {
		return Origin{}, false
	}
	return Origin{binary.BigEndian.Uint64(signed[:]), binary.BigEndian.Uint32(signed[8:]), sent}, true
}

func (p *Prober) sign(claim []byte) []byte {
	mac := hmac.New(sha256.New, p.key)
	mac.Write(claim)
	return mac.Sum(nil)[:signatureLen]
}

package validate

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/sluice-sdn/sluice/client"
)

// End reads a flow's src or dst: an address, which is a prefix of full length, or a prefix.
func End(text string) (netip.Prefix, error) {
	if !strings.Contains(text, "/") {
		address, err := Address(text)
		return netip.PrefixFrom(address, address.BitLen()), err
	}
	prefix, err := netip.ParsePrefix(text)
	switch first := prefix.Addr(); {
	case err != nil || first.Is4In6():
		return prefix, fmt.Errorf("%.128q is not a prefix like 10.0.1.0/24", text)
	case prefix != prefix.Masked():
		return prefix, fmt.Errorf("%s has bits set beyond its length; write %s, or %s alone", prefix, prefix.Masked(), first)
	case prefix.IsSingleIP() || !first.IsUnspecified():
		_, err = Address(first.String())
	}
	return prefix, err
}

// EndName writes what End has read.
func EndName(end netip.Prefix) string {
	if end.IsSingleIP() {
		return end.Addr().String()
	}
	return end.String()
}

func ends(r client.Request) *client.FieldError {
	src, srcErr := End(r.Src)
	dst, dstErr := End(r.Dst)
	switch {
	case srcErr != nil:
		return Errorf("src", "%v", srcErr)
	case dstErr != nil:
		return Errorf("dst", "%v", dstErr)
	case src.Addr().Is4() != dst.Addr().Is4():
		return Errorf("dst", "must be of the same IP version as src")
	case src == dst:
		return Errorf("dst", "is the same as src")
	case r.ReverseBandwidth > 0 && src.Overlaps(dst) && !src.IsSingleIP() && !dst.IsSingleIP():
		return Errorf("reverse_bandwidth", "cannot go with prefixes that overlap, since some packets would belong to both directions")
	}
	return nil
}

package daemon

import (
	"net"
	"strings"
	"testing"

	"go.uber.org/zap"
)

func TestATakenOpenFlowPort(t *testing.T) {
	holder, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer holder.Close()
	taken := holder.Addr().String()
	for _, test := range []struct {
		addresses       []string
		defaults, fatal bool
	}{
		{[]string{taken, "127.0.0.1:0"}, true, false},
		{[]string{taken, "127.0.0.1:0"}, false, true},
		{[]string{taken, taken}, true, true},
	} {
		var said strings.Builder
		d := &daemon{log: newLogger(&said, "text", zap.WarnLevel)}
		err := d.listenOpenFlow(test.addresses, test.defaults)
		d.closeListeners()
		if err != nil {
			said.WriteString(err.Error())
		}
		if (err != nil) != test.fatal || !strings.Contains(said.String(), taken+": the address is already in use") {
			t.Errorf("%+v: error %v; said %s", test, err, &said)
		}
	}
}

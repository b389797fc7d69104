package switchconn

import (
	"errors"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/testkit/emulate"
)

func socketPair(t *testing.T) (ours, theirs net.Conn) {
	listener := emulate.Listen()
	defer listener.Close()
	accepted := make(chan net.Conn)
	go func() {
		conn, _ := listener.Accept()
		accepted <- conn
	}()
	theirs, err := listener.Dial()
	if err != nil {
		t.Fatal(err)
	}
	return <-accepted, theirs
}

func TestHandshakeFailures(t *testing.T) {
	for name, test := range map[string]struct {
		says []byte
		want error
	}{
		"OpenFlow 1.0 only": {[]byte{1, 0, 0, 8, 0, 0, 0, 1}, ErrVersion},
		"no hello":          {openflow.Append(nil, 1, openflow.BarrierReply{}), openflow.ErrMalformed},
		"impossible length": {[]byte{4, 0, 0, 2, 0, 0, 0, 1}, openflow.ErrMalformed},
	} {
		t.Run(name, func(t *testing.T) {
			ours, theirs := socketPair(t)
			_, _ = theirs.Write(test.says)
			if _, err := Accept(ours); !errors.Is(err, test.want) {
				t.Errorf("got %v, want %v", err, test.want)
			}
		})
	}
}

func TestPortCheckIsAnEmptyConnection(t *testing.T) {
	ours, theirs := socketPair(t)
	go func() {
		_, _ = theirs.Read(make([]byte, 100))
		theirs.Close()
	}()
	if _, err := Accept(ours); !errors.Is(err, ErrEmpty) {
		t.Errorf("got %v", err)
	}
}

func TestServeJoinsPartsAndNoticesSilence(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var network emulate.Network
		defer network.Close()
		sw := network.AddSwitch("s10", 0xa)
		const rules = 5000
		for priority := range uint16(rules) {
			_ = sw.Tamper(openflow.FlowMod{Rule: openflow.Rule{Priority: priority}})
		}
		ours, theirs := socketPair(t)
		sw.Attach(theirs)
		conn, err := Accept(ours)
		if err != nil || conn.DPID != 0xa || conn.Description != "s10" || conn.MaxMeters == 0 {
			t.Fatalf("%+v, %v", conn, err)
		}
		conn.Send(openflow.FlowStatsRequest{Table: openflow.AllTables})
		conn.Flush()
		time.AfterFunc(time.Minute, sw.Stall)
		start, dumps := time.Now(), []int{}
		err = conn.Serve(func(_ uint32, m openflow.Message) {
			if reply, ok := m.(openflow.FlowStatsReply); ok {
				dumps = append(dumps, len(reply.Flows))
			}
		})
		if len(dumps) != 1 || dumps[0] != rules {
			t.Errorf("dumps of %v rules", dumps)
		}
		if lasted := time.Since(start); !errors.Is(err, errSilent) || lasted < time.Minute || lasted > time.Minute+deadAfter*keepaliveTick {
			t.Errorf("ended after %v: %v", lasted, err)
		}
	})
}

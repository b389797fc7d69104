package store

import (
	"context"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

// longestSilence is a little short of the time that a request gets.
const longestSilence = firstAttempt * 9 / 10

// memberConn is a connection to a member of etcd. Requests go to the members in
// turn, and gRPC takes over 10 s to give up on one that has lost power. So a
// connection that stays silent throughout a request is closed. gRPC uses the
// member again once it answers a new one.
type memberConn struct {
	net.Conn
	heard atomic.Pointer[time.Time]
}

// memberAddr leads from a request's peer back to its connection.
type memberAddr struct {
	net.Addr
	conn *memberConn
}

func (c *memberConn) LocalAddr() net.Addr { return memberAddr{c.Conn.LocalAddr(), c} }

func (c *memberConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.heard.Store(new(time.Now()))
	return n, err
}

func dialMember(ctx context.Context, address string) (net.Conn, error) {
	network := "tcp"
	if path, ok := strings.CutPrefix(address, "unix:"); ok {
		network, address = "unix", strings.TrimPrefix(path, "//")
	}
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	member := &memberConn{Conn: conn}
	member.heard.Store(new(time.Now()))
	return member, nil
}

func dropSilentMember(ctx context.Context, method string, request, reply any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	var member peer.Peer
	sent := time.Now()
	err := invoke(ctx, method, request, reply, conn, append(options, grpc.Peer(&member))...)
	if addr, ok := member.LocalAddr.(memberAddr); ok && status.Code(err) == codes.DeadlineExceeded {
		if min(time.Since(sent), time.Since(*addr.conn.heard.Load())) > longestSilence {
			addr.conn.Close()
		}
	}
	return err
}

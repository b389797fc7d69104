package controller

import (
	"errors"
	"math"
	"net"
	"time"

	"go.uber.org/zap"
	"golang.org/x/time/rate"

	"github.com/sluice-sdn/sluice/controller/internal/part"
	"github.com/sluice-sdn/sluice/internal/switches/openflow"
	"github.com/sluice-sdn/sluice/internal/switches/switchconn"
)

var errShutdown = errors.New("the controller is shutting down")

// Serve accepts switches until the listener is closed. Their connections last until Run returns.
func (c *Controller) Serve(listener net.Listener) error {
	for {
		socket, err := listener.Accept()
		var temporary interface{ Temporary() bool }
		switch {
		case err == nil:
			c.welcome(socket)
		case errors.Is(err, net.ErrClosed):
			return nil
		case errors.As(err, &temporary) && temporary.Temporary():
			c.log.Warn("cannot accept a switch", zap.Error(err))
			time.Sleep(time.Second)
		default:
			return err
		}
	}
}

func (c *Controller) welcome(socket net.Conn) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.stopped:
		socket.Close()
	case len(c.sockets) >= c.config.Load().Limits.SwitchConnections:
		c.metrics.LimitReached("switch_connections")
		socket.Close()
	default:
		c.sockets[socket] = nil
		c.serving.Go(func() { c.serveSwitch(socket) })
	}
}

func (c *Controller) serveSwitch(socket net.Conn) {
	conn, err := switchconn.Accept(socket)
	if err != nil {
		c.logRejection(socket, err)
		socket.Close()
		c.register(socket, nil)
		return
	}
	if l := c.register(socket, conn); l != nil {
		l.post(func() { l.attach(conn) })
	}
	gate := newPacketGate(c, conn)
	roleQuestions := rate.Sometimes{Interval: time.Second}
	cause := conn.Serve(func(xid uint32, m openflow.Message) {
		l := c.leader.Load()
		packet, isPacket := m.(openflow.PacketIn)
		switch {
		case l == nil && isPacket:
			// A slave gets none, so this connection came before the leader had claimed the switch.
			roleQuestions.Do(func() { askRole(conn) })
		case l == nil:
			c.standBy(conn, m)
		case isPacket:
			gate.pass(l, packet)
		default:
			l.post(func() { l.carry(l.switches.Receive(time.Now(), conn, xid, m, l.intervals())) })
		}
	})
	if l := c.register(socket, nil); l != nil {
		l.post(func() { l.carry(l.switches.Detach(conn, part.DPID(conn.DPID), cause)) })
	}
}

func (l *loop) attach(conn *switchconn.Conn) { l.carry(l.switches.Attach(conn, conn.Info)) }

// register records a connection, or with nil its end, and returns the loop that must hear of it.
func (c *Controller) register(socket net.Conn, conn *switchconn.Conn) *loop {
	c.mu.Lock()
	defer c.mu.Unlock()
	l := c.leader.Load()
	switch {
	case conn == nil:
		delete(c.sockets, socket)
		return l
	case c.stopped:
		conn.Close(errShutdown)
	case l == nil:
		askRole(conn)
	}
	c.sockets[socket] = conn
	return l
}

func askRole(conn *switchconn.Conn) {
	conn.Send(openflow.RoleRequest{Role: openflow.RoleNoChange})
	conn.Flush()
}

// standBy takes the slave role, which needs the generation that the switch has just reported.
func (c *Controller) standBy(conn *switchconn.Conn, m openflow.Message) {
	role, ok := m.(openflow.RoleReply)
	if !ok || role.Role != openflow.RoleEqual || role.Generation == math.MaxUint64 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.Leading() && c.store.Leader() != "" {
		conn.Send(openflow.RoleRequest{Role: openflow.RoleSlave, Generation: role.Generation})
		conn.Flush()
	}
}

func (c *Controller) logRejection(socket net.Conn, err error) {
	from := zap.Stringer("address", socket.RemoteAddr())
	switch {
	case errors.Is(err, switchconn.ErrEmpty), errors.Is(err, net.ErrClosed):
	case errors.Is(err, switchconn.ErrVersion):
		c.outdated.note(socket.RemoteAddr(), time.Now())
		c.log.Warn("a switch does not offer OpenFlow 1.3; run: "+enableOpenFlow13, from)
	default:
		c.log.Warn("rejected a connection on the OpenFlow port", from, zap.Error(err))
	}
}

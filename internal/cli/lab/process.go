package lab

import (
	"context"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// Process is a program that keeps running beside the switches, such as a controller.
type Process struct {
	cmd   *exec.Cmd
	ended chan struct{}
	err   error
}

// Spawn starts a Command on the Backplane.
func (l *Lab) Spawn(log io.Writer, command ...string) (*Process, error) {
	p := &Process{cmd: l.Command(context.Background(), Backplane, command...), ended: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = p.cmd.Wait()
		close(p.ended)
	}()
	return p, nil
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) error { return p.cmd.Process.Signal(signal) }

// Ended is closed when the process has ended.
func (p *Process) Ended() <-chan struct{} { return p.ended }

// Wait waits for the process to end, and returns nil if it exited with 0.
func (p *Process) Wait() error {
	<-p.ended
	return p.err
}

// Stop asks the process to end, kills it if it has not after ten seconds, and returns as Wait does.
func (p *Process) Stop() error {
	_ = p.Signal(syscall.SIGTERM)
	_ = p.Signal(syscall.SIGCONT)
	defer time.AfterFunc(10*time.Second, func() { _ = p.Signal(syscall.SIGKILL) }).Stop()
	return p.Wait()
}

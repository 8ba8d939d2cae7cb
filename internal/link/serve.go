package link

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/fault"
)

// Server offers an emulator on a loopback port.
type Server struct {
	listener net.Listener
	stop     context.CancelFunc
	serving  sync.WaitGroup
}

// Serve listens on a free loopback port. peer must be safe for concurrent use.
func Serve(peer Peer) (*Server, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fault.Hardwaref("cannot listen on loopback: %w", err)
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Server{listener: listener, stop: stop}
	s.serving.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			s.serving.Go(func() { converse(ctx, conn, peer) })
		}
	})
	return s, nil
}

func converse(ctx context.Context, conn net.Conn, peer Peer) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })()
	for buffer := make([]byte, 4096); ; {
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		for _, reply := range peer(buffer[:n]) {
			if (clock.Real{}).Sleep(ctx, reply.After) != nil {
				return
			}
			if _, err := conn.Write(reply.Data); err != nil {
				return
			}
		}
	}
}

// Address is what a station file calls it: tcp:127.0.0.1:PORT.
func (s *Server) Address() string { return "tcp:" + s.listener.Addr().String() }

// Close ends every connection. The peer is not called after it returns.
func (s *Server) Close() error {
	s.stop()
	err := s.listener.Close()
	s.serving.Wait()
	return err
}

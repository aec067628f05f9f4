package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"

	"github.com/varineq/varineq/cmd/internal/cli"
)

// signals ends the process on an interrupt while there is nothing to save, and
// afterwards only cancels the solve.
type signals struct {
	received chan os.Signal
	cancel   atomic.Pointer[context.CancelFunc]
}

func watchSignals(stderr io.Writer) *signals {
	s := &signals{received: make(chan os.Signal, 1)}
	signal.Notify(s.received, os.Interrupt, syscall.SIGTERM)
	go func() {
		for range s.received {
			cancel := s.cancel.Load()
			if cancel == nil {
				fmt.Fprintln(stderr, "\nvarineq: interrupted before the solve began; nothing was written")
				os.Exit(cli.ExitInterrupted)
			}
			(*cancel)()
		}
	}()
	return s
}

// solving returns the context of the solve.
func (s *signals) solving() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel.Store(&cancel)
	return ctx
}

func (s *signals) stop() {
	signal.Stop(s.received)
	close(s.received)
}

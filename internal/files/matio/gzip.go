package matio

import (
	"bufio"
	"compress/gzip"
	"errors"
	"io"
)

// gzipMembers reads the members of a gzip file one after another. Like the gzip
// command, and unlike gzip.Reader, it accepts the zeros that fill a last block.
type gzipMembers struct {
	source *bufio.Reader
	member gzip.Reader
}

func newGzipMembers(source *bufio.Reader) (*gzipMembers, error) {
	g := &gzipMembers{source: source}
	return g, g.nextMember()
}

// nextMember returns io.EOF if only zeros follow.
func (g *gzipMembers) nextMember() error {
	for {
		c, err := g.source.ReadByte()
		if err != nil {
			return err
		}
		if c != 0 {
			_ = g.source.UnreadByte() // it has just been read
			err = g.member.Reset(g.source)
			g.member.Multistream(false)
			return err
		}
	}
}

func (g *gzipMembers) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		if n, err = g.member.Read(p); errors.Is(err, io.EOF) {
			err = g.nextMember()
		}
	}
	return n, err
}

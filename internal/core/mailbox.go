package core

import (
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// mailbox holds one message, a dense matrix, for each edge of a piece.
// A sweep uses it only on cut edges; rules reach the same storage directly.
type mailbox interface {
	get(edge int) dense.Mat
	put(edge int, message dense.Mat) error
}

// slots is a mailbox whose messages have known places and shapes.
type slots func(edge int) dense.Mat

func (s slots) get(edge int) dense.Mat { return s(edge) }

func (s slots) put(edge int, message dense.Mat) error {
	slot := s(edge)
	if slot.Rows != message.Rows || slot.Cols != message.Cols {
		return fmt.Errorf("a neighbour sent a %d×%d message where %d×%d was due",
			message.Rows, message.Cols, slot.Rows, slot.Cols)
	}
	dense.Copy(slot, message)
	return nil
}

// stackedSlots is a mailbox whose messages are two with known places, one above the other.
type stackedSlots [2]slots

func (s stackedSlots) get(edge int) dense.Mat {
	upper, lower := s[0](edge), s[1](edge)
	message := dense.New(upper.Rows+lower.Rows, upper.Cols)
	dense.Copy(message.RowView(0, upper.Rows), upper)
	dense.Copy(message.RowView(upper.Rows, lower.Rows), lower)
	return message
}

func (s stackedSlots) put(edge int, message dense.Mat) error {
	parts := strips{message}
	if err := s[0].put(edge, parts.rows(min(s[0](edge).Rows, message.Rows))); err != nil {
		return err
	}
	return s[1].put(edge, parts.rest)
}

// parcels is a mailbox for messages whose shapes the sweep itself finds. It keeps
// what it is given, which must have no padding.
type parcels []parcel

// parcel is a dense.Mat in two thirds of the space; there are millions of them.
type parcel struct {
	data       []float64
	rows, cols uint32
}

func (p parcels) get(edge int) dense.Mat {
	return dense.Wrap(int(p[edge].rows), int(p[edge].cols), p[edge].data)
}

func (p parcels) set(edge int, m dense.Mat) { p[edge] = parcel{m.Data, uint32(m.Rows), uint32(m.Cols)} }

func (p parcels) put(edge int, message dense.Mat) error {
	p.set(edge, message)
	return nil
}

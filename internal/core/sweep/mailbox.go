package sweep

import (
	"fmt"

	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Mailbox holds one message, a dense matrix, for each edge of a piece.
// A sweep uses it only on cut edges; rules reach the same storage directly.
type Mailbox interface {
	Get(edge int) dense.Mat
	Put(edge int, message dense.Mat) error
}

// Slots is a mailbox whose messages have known places and shapes.
type Slots func(edge int) dense.Mat

// Get implements Mailbox.
func (s Slots) Get(edge int) dense.Mat { return s(edge) }

// Put implements Mailbox, and refuses a message of another shape.
func (s Slots) Put(edge int, message dense.Mat) error {
	slot := s(edge)
	if slot.Rows != message.Rows || slot.Cols != message.Cols {
		return fmt.Errorf("a neighbour sent a %d×%d message where %d×%d was due",
			message.Rows, message.Cols, slot.Rows, slot.Cols)
	}
	dense.Copy(slot, message)
	return nil
}

// StackedSlots is a mailbox whose messages are two with known places, one above the other.
type StackedSlots [2]Slots

// Get implements Mailbox.
func (s StackedSlots) Get(edge int) dense.Mat {
	upper, lower := s[0](edge), s[1](edge)
	message := dense.New(upper.Rows+lower.Rows, upper.Cols)
	dense.Copy(message.RowView(0, upper.Rows), upper)
	dense.Copy(message.RowView(upper.Rows, lower.Rows), lower)
	return message
}

// Put implements Mailbox.
func (s StackedSlots) Put(edge int, message dense.Mat) error {
	parts := dense.Strips{Rest: message}
	if err := s[0].Put(edge, parts.Rows(min(s[0](edge).Rows, message.Rows))); err != nil {
		return err
	}
	return s[1].Put(edge, parts.Rest)
}

// Parcels is a mailbox for messages whose shapes the sweep itself finds. It keeps
// what it is given, which must have no padding.
type Parcels []parcel

// parcel is a dense.Mat in two thirds of the space; there are millions of them.
type parcel struct {
	Data       []float64
	rows, cols uint32
}

// Get implements Mailbox.
func (p Parcels) Get(edge int) dense.Mat {
	return dense.Wrap(int(p[edge].rows), int(p[edge].cols), p[edge].Data)
}

// Numbers is Get with no view, for messages of a few numbers.
func (p Parcels) Numbers(edge int) (data []float64, rows, cols int) {
	return p[edge].Data, int(p[edge].rows), int(p[edge].cols)
}

// SetNumbers is the reverse of Numbers.
func (p Parcels) SetNumbers(edge int, data []float64, rows, cols int) {
	m := &p[edge]
	m.Data, m.rows, m.cols = data, uint32(rows), uint32(cols)
}

// Set is Put for a rule, which has no error to handle.
func (p Parcels) Set(edge int, m dense.Mat) { p[edge] = parcel{m.Data, uint32(m.Rows), uint32(m.Cols)} }

// Put implements Mailbox.
func (p Parcels) Put(edge int, message dense.Mat) error {
	p.Set(edge, message)
	return nil
}

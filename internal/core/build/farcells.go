package build

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/core/tree"
	"github.com/tqscluster/tqs-cluster/internal/dense"
)

// Cells and points of other pieces come along the tree. A piece's links are its ghosts' edges in turn, and then its top edge.

func (c *cells) topLink() int { return len(c.m.Ghosts) }

// open opens some cells of other pieces, in which all pieces take part. Each request goes the way that its cell came, until it
// meets a piece that has the cell open. Those on the way keep what they pass on.
func (c *cells) open(r *sweep.Run, wanted []int) error {
	// By link: the cells that this piece asks for, and those that it is asked for.
	asks, asked := make([][]int, c.topLink()+1), make([][]int, c.topLink()+1)
	pending := map[int]bool{}
	want := func(id int) {
		if cell := &c.all[id]; !cell.open && !pending[id] {
			asks[cell.via], pending[id] = append(asks[cell.via], id), true
		}
	}
	for _, id := range wanted {
		want(id)
	}
	err := c.relay(r, func(link int, request dense.Mat) {
		for _, id := range request.Data {
			asked[link] = append(asked[link], int(id))
			want(int(id))
		}
	}, func(link int) dense.Mat {
		request := dense.New(1, len(asks[link]))
		for i, id := range asks[link] {
			request.Data[i] = float64(c.all[id].theirs)
		}
		return request
	})
	if err != nil {
		return err
	}
	return c.relay(r, func(link int, answer dense.Mat) {
		in := cellReader{c, link, answer.Data, nil}
		for _, id := range asks[link] {
			in.parts(id)
		}
	}, func(link int) dense.Mat {
		out := cellWriter{c: c, link: link}
		for _, id := range asked[link] {
			out.parts(id)
		}
		return out.message()
	})
}

// relay hears from every link, and tells each once it has heard from all the others.
func (c *cells) relay(r *sweep.Run, hear func(link int, message dense.Mat), tell func(link int) dense.Mat) error {
	return r.Relay(c.m.Shape, func(below []dense.Mat) dense.Mat {
		for link, message := range below {
			hear(link, message)
		}
		return tell(c.topLink())
	}, func(above dense.Mat) []dense.Mat {
		hear(c.topLink(), above)
		messages := make([]dense.Mat, c.topLink())
		for link := range messages {
			messages[link] = tell(link)
		}
		return messages
	})
}

func (c *cells) writeCells(link int, ids []int) dense.Mat {
	out := cellWriter{c: c, link: link}
	for _, id := range ids {
		out.cell(id)
	}
	return out.message()
}

func (c *cells) readCells(link int, message dense.Mat) (ids []int) {
	for in := (cellReader{c, link, message.Data, nil}); len(in.rest) > 0; {
		ids = append(ids, in.cell())
	}
	return ids
}

// cellWriter makes a message for a link. A cell is the receiver's number for it, if it came from there. Otherwise it is
// newcomer, the sender's number, its count, places and box, and its marks. A point is its place among those known, or newcomer and itself.
type cellWriter struct {
	c       *cells
	link    int
	numbers []float64
	known   []int // rows of the points
}

const newcomer = -1

func (w *cellWriter) message() dense.Mat { return dense.Wrap(1, len(w.numbers), w.numbers) }

func (w *cellWriter) ints(values ...int) {
	for _, v := range values {
		w.numbers = append(w.numbers, float64(v))
	}
}

func (w *cellWriter) point(row int) {
	at := slices.IndexFunc(w.known, func(known int) bool { return Place(w.c.points, known) == Place(w.c.points, row) })
	if w.ints(at); at == newcomer {
		w.numbers, w.known = append(w.numbers, w.c.points.Row(row)...), append(w.known, row)
	}
}

func (w *cellWriter) cell(id int) {
	cell := &w.c.all[id]
	if cell.isFar && int(cell.via) == w.link {
		w.ints(cell.theirs)
		return
	}
	w.ints(newcomer, id, cell.count, cell.places.Lo, cell.places.Hi)
	lo, hi := w.c.box(id)
	w.numbers = append(append(w.numbers, lo...), hi...)
	for _, row := range w.c.marks(id) {
		w.point(row)
	}
}

// parts writes how many halves an open cell has, and then those or its points. Its marks are known already.
func (w *cellWriter) parts(id int) {
	cell := &w.c.all[id]
	if w.known = append(w.known[:0], w.c.marks(id)...); !cell.isSmall() {
		w.ints(len(cell.parts))
		w.cell(cell.parts[0])
		w.cell(cell.parts[1])
		return
	}
	w.ints(0)
	for i := range cell.count {
		w.point(cell.parts[0] + i)
	}
}

// cellReader is the other end of a cellWriter.
type cellReader struct {
	c     *cells
	link  int
	rest  []float64
	known []int
}

func (r *cellReader) next(count int) (numbers []float64) {
	numbers, r.rest = r.rest[:count], r.rest[count:]
	return numbers
}

func (r *cellReader) int() int { return int(r.next(1)[0]) }

func (r *cellReader) point() (row int) {
	if at := r.int(); at != newcomer {
		return r.known[at]
	}
	r.c.m.Received.Add(1)
	row = r.c.addPoint(r.next(r.c.points.Cols))
	r.known = append(r.known, row)
	return row
}

func (r *cellReader) cell() (id int) {
	if id = r.int(); id != newcomer {
		return id
	}
	id = r.c.add(1)
	r.c.all[id] = cell{isFar: true, via: int32(r.link), theirs: r.int(), count: r.int(), places: tree.Span{Lo: r.int(), Hi: r.int()}}
	lo, hi := r.c.box(id)
	copy(lo, r.next(len(lo)))
	copy(hi, r.next(len(hi)))
	for i := range r.c.marks(id) {
		r.c.all[id].marks[i] = r.point()
	}
	return id
}

func (r *cellReader) parts(id int) {
	var parts [2]int
	if r.known = append(r.known[:0], r.c.marks(id)...); r.int() > 0 {
		parts = [2]int{r.cell(), r.cell()}
	} else {
		var room [cellPoints]int
		members := room[:r.c.all[id].count]
		for i := range members {
			members[i] = r.point()
		}
		parts = [2]int{r.c.points.Rows, r.c.points.Rows}
		for _, row := range members {
			r.c.addPoint(r.c.points.Row(row))
		}
	}
	r.c.all[id].parts, r.c.all[id].open = parts, true
}

func (c *cells) addPoint(point []float64) (row int) {
	c.points = dense.Wrap(c.points.Rows+1, c.points.Cols, append(c.points.Data, point...))
	return c.points.Rows - 1
}

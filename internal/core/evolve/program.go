package evolve

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/elementwise"
	"github.com/tqscluster/tqs-cluster/internal/expr"
)

// output is a term that a program works out. The largest size of each is measured.
type output struct {
	term expr.ID
	// variable is the one to name if the term, or a product on the way to it, is not finite.
	variable int
	// isKept says that it is also written to a vector of the caller's.
	isKept bool
}

// storage is where a value lies while a program runs.
type storage uint8

const (
	inRegister  storage = iota // a chunk's worth, within one pass
	inTemporary                // a whole vector
	inOutput                   // the caller's
	inInput                    // a field or a column
	inScalar
	storages
)

type place struct {
	in    storage
	index int
}

// instruction applies op to a chunk, or if it has a watch, measures its first argument.
type instruction struct {
	op     elementwise.Op
	watch  int // −1 for none
	result place
	args   [3]place
}

// exchange is a solve, or all the products with one coupling that can be taken at once.
type exchange struct {
	terms         []expr.ID
	args, results []place
}

// stage is a pass, and the exchanges that wait for it.
type stage struct {
	code      []instruction
	exchanges []exchange
}

// program works out some outputs.
type program struct {
	stages []stage
	// scalars are in an order in which they can be worked out, with their arguments' indices. inputs are fields, and terms that never change.
	scalars    []expr.ID
	scalarArgs [][3]int
	inputs     []expr.ID
	// sizes counts the places of each storage.
	sizes [storages]int
	// watched has the variable of each watch, in the order in which they run. ofOutput has each output's watch.
	watched, ofOutput []int
}

// value is a result before it has a place.
type value struct {
	place
	stage, lastUse int
}

// task is an instruction or an exchange, on values.
type task struct {
	stage         int
	op            elementwise.Op
	watch         int
	terms         []expr.ID // nil but for an exchange
	args, results []*value
}

// compiler puts each term in the first pass that needs it.
type compiler struct {
	*program
	g *expr.Graph
	// hoists says that terms which never change are inputs.
	hoists bool
	values map[expr.ID]*value
	tasks  []task
	stage  int
	// levels has how many exchanges in a row lead to a term, and exchanges those of each level with their variables.
	levels    map[expr.ID]int
	exchanges [][]output
}

func compile(g *expr.Graph, hoists bool, outputs []output) *program {
	c := &compiler{program: new(program), g: g, hoists: hoists, values: map[expr.ID]*value{}, levels: map[expr.ID]int{}}
	for _, out := range outputs {
		c.level(out.term, out.variable)
	}
	c.ofOutput = make([]int, len(outputs))
	// An output is taken as soon as it can be, while its terms are still in registers.
	for ; c.stage <= len(c.exchanges); c.stage++ {
		for i, out := range outputs {
			if c.levels[out.term] == c.stage {
				c.deliver(i, out)
			}
		}
		if c.stage < len(c.exchanges) {
			c.exchange(c.exchanges[c.stage])
		}
	}
	c.sizes[inOutput] = len(outputs)
	c.allocate()
	return c.program
}

func (c *compiler) isInput(t *expr.Term) bool {
	return t.Kind == expr.Field || t.Kind == expr.Column || c.hoists && t.Reach == expr.OnColumns
}

func (c *compiler) level(id expr.ID, variable int) int {
	t := c.g.At(id)
	level, known := c.levels[id]
	if known || c.isInput(t) {
		return level
	}
	for _, arg := range t.Args() {
		level = max(level, c.level(arg, variable))
	}
	if t.IsGlobal() {
		if level == len(c.exchanges) {
			c.exchanges = append(c.exchanges, nil)
		}
		c.exchanges[level] = append(c.exchanges[level], output{term: id, variable: variable})
		level++
	}
	c.levels[id] = level
	return level
}

// valueOf works a term out in this stage, unless that has been done.
func (c *compiler) valueOf(id expr.ID) *value {
	if v, known := c.values[id]; known {
		return v
	}
	t := c.g.At(id)
	var args []*value
	for i := 0; i < len(t.Args()) && !c.isInput(t); i++ {
		args = append(args, c.valueOf(t.Args()[i]))
	}
	switch {
	case c.isInput(t):
		c.values[id], c.inputs = &value{place: place{inInput, len(c.inputs)}}, append(c.inputs, id)
	case t.Reach&^expr.OnScalars == 0:
		var indices [3]int
		for i, arg := range args {
			indices[i] = arg.index
		}
		c.values[id] = &value{place: place{inScalar, len(c.scalars)}}
		c.scalars, c.scalarArgs = append(c.scalars, id), append(c.scalarArgs, indices)
	default:
		c.values[id] = c.apply(t.Op, args...)
	}
	return c.values[id]
}

func (c *compiler) apply(op elementwise.Op, args ...*value) *value {
	result := &value{stage: c.stage, lastUse: len(c.tasks)}
	c.add(task{op: op, watch: -1, args: args, results: []*value{result}})
	return result
}

func (c *compiler) add(t task) {
	for _, arg := range t.args {
		if arg.lastUse = len(c.tasks); arg.in == inRegister && (arg.stage < c.stage || t.terms != nil) {
			arg.in = inTemporary
		}
	}
	t.stage = c.stage
	c.tasks = append(c.tasks, t)
}

func (c *compiler) watch(v *value, variable int) int {
	c.add(task{watch: len(c.watched), args: []*value{v}})
	c.watched = append(c.watched, variable)
	return len(c.watched) - 1
}

func (c *compiler) deliver(i int, out output) {
	v := c.valueOf(out.term)
	if c.ofOutput[i] = c.watch(v, out.variable); !out.isKept {
		return
	}
	if v.in > inTemporary {
		v = c.apply(elementwise.Copy, v)
	}
	v.place = place{inOutput, i}
}

// exchange works out the arguments of a level's products and solves, and then takes those.
func (c *compiler) exchange(level []output) {
	var tasks []task
	for _, global := range level {
		t := c.g.At(global.term)
		at := slices.IndexFunc(tasks, func(other task) bool {
			first := c.g.At(other.terms[0])
			return t.Kind == expr.Product && first.Kind == expr.Product && first.Index == t.Index
		})
		if at < 0 {
			at, tasks = len(tasks), append(tasks, task{})
		}
		for _, arg := range t.Args() {
			v := c.valueOf(arg)
			if v.in != inInput || c.g.At(arg).Kind != expr.Field {
				c.watch(v, global.variable)
			}
			if v.in == inScalar {
				v = c.apply(elementwise.Copy, v)
			}
			tasks[at].args = append(tasks[at].args, v)
		}
		c.values[global.term] = &value{place: place{in: inTemporary}}
		tasks[at].terms, tasks[at].results = append(tasks[at].terms, global.term), append(tasks[at].results, c.values[global.term])
	}
	for _, t := range tasks {
		c.add(t)
	}
}

// allocate gives each value a place that is free from its making to its last use, and writes the stages down.
func (c *compiler) allocate() {
	var free [inTemporary + 1][]int
	c.stages = make([]stage, c.stage)
	for now, t := range c.tasks {
		var args, results []place
		for _, v := range t.results {
			if v.in <= inTemporary {
				if last := len(free[v.in]) - 1; last >= 0 {
					v.index, free[v.in] = free[v.in][last], free[v.in][:last]
				} else {
					v.index = c.sizes[v.in]
					c.sizes[v.in]++
				}
			}
			results = append(results, v.place)
		}
		for i, v := range t.args {
			if args = append(args, v.place); v.in <= inTemporary && v.lastUse == now && !slices.Contains(t.args[:i], v) {
				free[v.in] = append(free[v.in], v.index)
			}
		}
		s := &c.stages[t.stage]
		if t.terms != nil {
			s.exchanges = append(s.exchanges, exchange{t.terms, args, results})
			continue
		}
		step := instruction{op: t.op, watch: t.watch, args: [3]place{args[0], args[0], args[0]}}
		if copy(step.args[:], args); results != nil {
			step.result = results[0]
		}
		s.code = append(s.code, step)
	}
	c.sizes[inInput], c.sizes[inScalar] = len(c.inputs), len(c.scalars)
}

package expr

// The couplings, by their index in a [Product].
const (
	Adjacency = iota // W
	Laplacian        // L
	Matrix           // A
	Couplings
)

// System is x′ = f(x, t, u) at every node. Variable k is field k, and the columns are the nodes' own values.
type System struct {
	*Graph
	Names []string
	// Columns is how many values a node has.
	Columns int
	// Rates has each variable's f, and Starts its value at t = 0, which depends on no field.
	Rates, Starts []ID
	// Held is 1 where the first variable is fixed, and 0 elsewhere.
	Held ID
}

// Time returns t.
func (s *System) Time() ID { return s.Input(Scalar, 0) }

// Variable returns variable k.
func (s *System) Variable(k int) ID { return s.Input(Field, k) }

// Drive returns the input u.
func (s *System) Drive() ID { return s.Input(Field, len(s.Names)) }

// FirstDrive returns u at t = 0, which is the column after the nodes' own.
func (s *System) FirstDrive() ID { return s.Input(Column, s.Columns) }

// Implicit returns the product of L or A that an implicit step of variable k takes at its end: the first that
// depends on the variable, and in which its rate is linear. A is often dense, so it must multiply something linear too.
func (s *System) Implicit(k int) (product ID, found bool) {
	x := s.Variable(k)
	s.Walk(func(id ID) {
		t := *s.At(id)
		if found || t.Kind != Product || t.Index == Adjacency {
			return
		}
		if s.Derivative(t.args[0], x) != Zero && s.Derivative(s.Rates[k], id) != Zero && s.IsLinear(s.Rates[k], id) {
			product, found = id, t.Index == Laplacian || s.IsLinear(t.args[0], x)
		}
	}, s.Rates[k])
	return product, found
}

package bridge

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

// protocol rises with every change to the frames or the operations. python/tqs/_child.py has the same number.
const protocol = 1

// operation reads a call's request, and returns the body of its reply.
type operation func(c *call) (json.RawMessage, error)

// none is the body of a reply that has only arrays, or nothing.
type none struct{}

var operations = map[string]operation{
	"hello":   typed(hello),
	"connect": typed(connect),

	"from_kernel":   typed(fromKernel),
	"from_dense":    typed(fromDense),
	"from_sparse":   typed(fromSparse),
	"from_products": typed(fromProducts),
	"open":          typed(open),
	"save":          on(save),

	"add":            on(add),
	"product":        on(product),
	"solve_matrix":   on(solveMatrix),
	"scale":          on(scale),
	"shift":          on(shift),
	"shift_diagonal": on(shiftDiagonal),
	"transpose":      on(transpose),
	"inv":            on(inverse),
	"compress":       on(compress),
	"expm":           on(exponential),
	"sqrtm":          on(squareRoot),
	"lyap":           on(lyapunov),
	"care":           on(riccati),
	"eigs":           on(eigenpairs),

	"describe":  on(describe),
	"names":     on(names),
	"dense":     entries((*tqsio.Matrix).Dense),
	"diagonal":  entries((*tqsio.Matrix).Diag),
	"sample":    on(sample),
	"trace":     on(trace),
	"logdet":    on(logDet),
	"frobenius": figure((*tqsio.Matrix).FrobeniusNorm),
	"norm2":     figure((*tqsio.Matrix).Norm2),
	"cond":      figure((*tqsio.Matrix).Cond),

	"multiply": on(multiply),
	"factor":   on(factor),
	"solve":    on(solve),
	"lstsq":    on(leastSquares),

	"factors.solve":  on(solveByFactors),
	"factors.apply":  on(applyFactors),
	"factors.logdet": on(logDetByFactors),
	"factors.method": on(factorMethod),

	"gp":            typed(newProcess),
	"gp.likelihood": on(likelihood),
	"gp.fit":        on(fit),
	"gp.condition":  on(condition),
	"gp.predict":    on(predict),

	"simulate": typed(simulate),
	"steady":   typed(steady),
}

// typed makes an operation of a handler. Field names match whatever their case.
func typed[Request, Reply any](handler func(*call, Request) (Reply, error)) operation {
	return func(c *call) (json.RawMessage, error) {
		var request Request
		decoder := json.NewDecoder(bytes.NewReader(c.request.Body))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(&request); err != nil {
			return nil, fault.Inputf("an argument of %s is not valid: %w", c.request.Op, err)
		}
		reply, err := handler(c, request)
		if err != nil {
			return nil, err
		}
		return json.Marshal(reply)
	}
}

// on is typed for a method, whose object is the first that the request uses.
func on[Object io.Closer, Request, Reply any](method func(*call, Object, Request) (Reply, error)) operation {
	return typed(func(c *call, request Request) (reply Reply, err error) {
		self, err := held[Object](c, c.request.Uses[0])
		if err != nil {
			return reply, err
		}
		return method(c, self, request)
	})
}

type greeting struct {
	// Shares says that arrays may lie in the arena.
	Shares bool `json:"shares"`
}

func hello(c *call, r struct{ Protocol int }) (greeting, error) {
	if r.Protocol != protocol {
		return greeting{}, fmt.Errorf("the Python package speaks protocol %d, and tqs-coord %s speaks %d; install both from one release",
			r.Protocol, version.String(), protocol)
	}
	return greeting{canShare && c.Arena != 0}, nil
}

package bridge

import "github.com/tqscluster/tqs-cluster/tqs/gp"

// process is the object behind Python's GaussianProcess. It holds only memory of this process.
type process struct{ *gp.Data }

func (process) Close() error { return nil }

type processRequest struct {
	building
	Points, Values arrayRef
	Mean           float64
}

func newProcess(c *call, r processRequest) (none, error) {
	o, err := c.options(r.building)
	if err != nil {
		return none{}, err
	}
	options := gp.Options{Mean: r.Mean, Build: o.Build, Report: o.Report}
	if r.Leaf != nil {
		options.Leaf = *r.Leaf
	}
	data, err := gp.New(c.ctx, c.array(r.Points).Gonum(), c.numbers(r.Values), options)
	if err == nil {
		c.made = &object{value: process{data}}
	}
	return none{}, err
}

func likelihood(c *call, p process, k kernel) (none, error) {
	found, err := p.LogLikelihood(c.ctx, c.kernel(k))
	c.giveNumbers(found.Log)
	return none{}, err
}

type fitted struct {
	Model         string    `json:"model"`
	Nugget        float64   `json:"nugget"`
	Lengths       []float64 `json:"lengths"`
	LogLikelihood float64   `json:"log_likelihood"`
	Converged     bool      `json:"converged"`
}

func fit(c *call, p process, start kernel) (fitted, error) {
	best, err := p.Fit(c.ctx, c.kernel(start))
	if err != nil {
		return fitted{}, err
	}
	return fitted{best.Kernel.Model(), best.Kernel.Nugget, best.Kernel.Lengths, best.LogLikelihood, best.Converged}, nil
}

func condition(c *call, p process, k kernel) (none, error) {
	posterior, err := p.Condition(c.ctx, c.kernel(k))
	if err == nil {
		c.made = &object{value: posterior}
	}
	return none{}, err
}

func predict(c *call, p *gp.Posterior, r struct{ Targets arrayRef }) (none, error) {
	predicted, err := p.Predict(c.ctx, c.array(r.Targets).Gonum())
	if err == nil {
		c.giveNumbers(predicted.Mean...)
		c.giveNumbers(predicted.Variance...)
	}
	return none{}, err
}

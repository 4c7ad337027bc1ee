package main

import (
	"errors"
	"slices"

	"github.com/tqscluster/tqs-cluster/tqs"
)

// solverFlag is the value of --solver.
type solverFlag tqs.Solver

func solverNames() []string {
	return []string{tqs.Auto: "auto", tqs.Direct: "direct", tqs.Iterative: "iterative"}
}

func (s *solverFlag) String() string { return solverNames()[*s] }
func (*solverFlag) Type() string     { return "string" }

func (s *solverFlag) Set(name string) error {
	at := slices.Index(solverNames(), name)
	if at < 0 {
		return errors.New("give auto, direct or iterative")
	}
	*s = solverFlag(at)
	return nil
}

func (r *run) addSolverFlag() {
	r.command.Flags().Var(&r.solver, "solver", "direct, iterative, or auto to iterate where a graph's loops would make elimination slow")
}

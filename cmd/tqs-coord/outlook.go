package main

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// outlook tells the library what a refusal for memory must know to speak of the whole command.
func (r *run) outlook() tqs.Option {
	name := r.command.Name()
	outlook := job.Outlook{WillFactor: slices.Contains([]string{"solve", "logdet", "cond", "sample", "gp"}, name), Columns: r.columns}
	outlook.GoesOn = !slices.Contains([]string{"build", "info", "logdet", "cond"}, name) && (r.columns == 0 || (name != "solve" && name != "mul"))
	if len(r.place.join) == 0 && r.place.workers > 0 {
		outlook.WorkerMemory = budget.Limit(r.place.memory)
	}
	return tqs.Option(job.NewOption(func(s *job.Settings) { s.Outlook = outlook }))
}

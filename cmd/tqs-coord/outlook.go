package main

import (
	"slices"

	"github.com/tqscluster/tqs-cluster/internal/budget"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/tqs"
)

// outlook tells the library what a refusal for memory must know to speak of the whole command.
func (r *run) outlook() tqs.Option {
	outlook := job.Outlook{WillFactor: slices.Contains([]string{"solve", "logdet", "cond", "gp", "sample"}, r.command.Name())}
	if len(r.place.join) == 0 && r.place.workers > 0 {
		outlook.WorkerMemory = budget.Limit(r.place.memory)
	}
	return tqs.Option(job.NewOption(func(s *job.Settings) { s.Outlook = outlook }))
}

package budget

// RankTally adds up the edges that a build has passed whose subtrees are alike in size, to within a factor of two.
type RankTally struct{ Edges, Sizes, Ranks int64 }

// BuildError is the refusal of a build, with what it had seen of the ranks, from which the whole need can be told.
type BuildError struct {
	Refusal *Error
	// Seen goes by rising size, and has no empty tally.
	Seen []RankTally
}

func (e *BuildError) Error() string { return e.Refusal.Error() }
func (e *BuildError) Unwrap() error { return e.Refusal }

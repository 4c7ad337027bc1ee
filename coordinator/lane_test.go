package coordinator

import (
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

func TestALaneServesTheNextJobOnTheSameWorkersUntilItExpires(t *testing.T) {
	t.Parallel()
	l, at := &layout{cluster: &Cluster{open: t.Context()}}, []*member{{}, {}}
	var used *lane
	testkit.Eventually(t, "a lane is used again", func() bool {
		used = l.takeLane(at)
		l.leaveLane(used)
		return l.takeLane(at) == used
	})
	if l.takeLane(at) == used {
		t.Error("two jobs share a lane")
	}

	l.leaveLane(used)
	if l.takeLane([]*member{at[0], {}}) == used {
		t.Error("a lane outlived the move of a piece")
	}
	<-used.open.Done()

	used = l.takeLane(at)
	l.leaveLane(used)
	<-used.open.Done()
	if next := l.takeLane(at); next.number == used.number || next.open.Err() != nil {
		t.Error("a job got a lane that had expired")
	}
}

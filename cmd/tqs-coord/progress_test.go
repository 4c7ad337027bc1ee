package main

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

func TestTheBarCrossesOnceForEachTask(t *testing.T) {
	t.Parallel()
	f, r := newFolder(t), testkit.NewRand(0)
	f.array("points.npy", r.Points("line", 2000))
	f.array("b.npy", r.Gaussian(2000, 1))
	var screen strings.Builder
	bar := &progressBar{out: &screen}
	kernel := tqsio.Kernel{Kernel: tqs.Kernel{Name: "exp", Nugget: 1}, Points: f.path + "points.npy"}
	a := must(tqsio.OpenKernel(t.Context(), kernel, tqsio.Options{Progress: bar.show}))
	must(a.Solve(t.Context(), must(tqsio.ReadArray(t.Context(), f.path+"b.npy", tqsio.Options{})), tqsio.Plain))

	var tasks []string
	shown := map[string][]int{}
	for _, line := range regexp.MustCompile(`\r([a-z ]+?) +(\d+)%`).FindAllStringSubmatch(screen.String(), -1) {
		tasks, shown[line[1]] = append(tasks, line[1]), append(shown[line[1]], must(strconv.Atoi(line[2])))
	}
	if tasks = slices.Compact(tasks); !slices.Equal(tasks, []string{"build", "factor", "solve"}) {
		t.Errorf("the bar showed %q", tasks)
	}
	for task, percents := range shown {
		if !slices.IsSorted(percents) || slices.Max(percents) < 60 {
			t.Errorf("the bar of %s went %v", task, percents)
		}
	}
}

package network_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs/network"
	"github.com/tqscluster/tqs-cluster/tqs/tqsio"
)

const pipes = "from,to,weight\nboiler,tank,0.5\ntank,tap,2\n"

func open(t *testing.T, content string) *network.System {
	t.Helper()
	return testkit.Must(network.Open(t.Context(), filetest.Save(t, "system.csv", content), tqsio.Options{}))
}

func rowsOf(t *testing.T, s *network.System, run network.Run) (string, error) {
	var rows strings.Builder
	run.CSV = &rows
	_, err := s.Simulate(t.Context(), run)
	return rows.String(), err
}

func TestAStoppedRunResumesOnlyItsOwnProblem(t *testing.T) {
	s, path := open(t, pipes), filepath.Join(t.TempDir(), "checkpoint")
	run := network.Run{Step: 0.1, Steps: 20, Inject: []network.Injection{{Node: "boiler", Value: 1}}}
	want := testkit.Must(rowsOf(t, s, run))

	run.Checkpoint = network.Checkpoint{Path: path, Every: 5, Resume: true}
	stopEarly(t, s, run)

	_, err := rowsOf(t, open(t, strings.Replace(pipes, "0.5", "0.6", 1)), run)
	filetest.WantRefusal(t, "another weight", err, "is from a run with other")
	other := run
	other.Inject = []network.Injection{{Node: "tap", Value: 1}}
	_, err = rowsOf(t, s, other)
	filetest.WantRefusal(t, "another input", err, "is from a run with other")

	again := open(t, pipes)
	if got := testkit.Must(rowsOf(t, again, run)); got != want {
		t.Errorf("got the rows\n%s\nwant\n%s", got, want)
	}
	filetest.WantNotes(t, "resumed", again.Matrix().Report().Notes, "went on from step 5")
	if left := testkit.Must(os.ReadDir(filepath.Dir(path))); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

// With A = −1, M = 3 and a step of 1, backward Euler is 4·x' = 3·x + u(t').
func TestMassStartAndInputs(t *testing.T) {
	s := open(t, "-1\n")
	testkit.Must(0, s.SetMass(tqsio.NewVector([]float64{3})))
	got := testkit.Must(rowsOf(t, s, network.Run{
		Step: 1, Steps: 3, Start: tqsio.NewVector([]float64{4}),
		Inputs: &tqsio.Series{Times: []float64{0, 2}, Nodes: []string{"0"}, Values: []float64{0, 8}},
	}))
	if want := "t,0\n0,4\n1,4\n2,5\n3,5.75\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadRuns(t *testing.T) {
	s := open(t, pipes)
	for want, run := range map[string]network.Run{
		"step":                     {Steps: 1},
		"Steps -1":                 {Step: 1, Steps: -1},
		"no Checkpoint.Path":       {Step: 1, Checkpoint: network.Checkpoint{Resume: true}},
		`"sink"…not a node`:        {Step: 1, Probes: []string{"sink"}},
		`"tap" is NaN`:             {Step: 1, Inject: []network.Injection{{Node: "tap", Value: math.NaN()}}},
		"2 rows but…3 nodes":       {Step: 1, Start: tqsio.NewVector(make([]float64, 2))},
		"0 times, 1 nodes":         {Step: 1, Inputs: &tqsio.Series{Nodes: []string{"tap"}}},
		"the time 1 after 2":       {Step: 1, Inputs: &tqsio.Series{Times: []float64{2, 1}}},
		"x.txt….npy, .csv or .mtx": {Step: 1, Output: "x.txt"},
	} {
		rows, err := rowsOf(t, s, run)
		if filetest.WantRefusal(t, want, err, want); rows != "" {
			t.Errorf("%s: wrote %q", want, rows)
		}
	}
}

func TestACheckpointSeesWhatRoundingHides(t *testing.T) {
	const chain = "from,to,weight\na,b,1e9\nb,c,1e-9\nc,d,1e9\n"
	withLeak := func(edges, leak string) *network.System {
		nodes := filetest.Save(t, "nodes.csv", "node,capacity,leak\na,1,"+leak+"\n")
		return testkit.Must(network.Open(t.Context(), filetest.Save(t, "system.csv", edges), tqsio.Options{Edges: tqsio.EdgeOptions{Nodes: nodes}}))
	}
	run := network.Run{Step: 1, Steps: 20, Checkpoint: network.Checkpoint{Path: filepath.Join(t.TempDir(), "x.csv"), Every: 5, Resume: true}}
	stopEarly(t, withLeak(chain, "1e-9"), run)
	_, err := rowsOf(t, withLeak(strings.Replace(chain, "1e-9", "5e-9", 1), "1e-9"), run)
	filetest.WantRefusal(t, "another light edge", err, "is from a run with other")
	_, err = rowsOf(t, withLeak(chain, "5e-9"), run)
	filetest.WantRefusal(t, "another leak", err, "is from a run with other")

	run.Output = run.Checkpoint.Path
	_, err = withLeak(chain, "1e-9").Simulate(t.Context(), run)
	filetest.WantRefusal(t, "one name for both", err, "both the checkpoint and an output")
	_, err = network.New(nil)
	filetest.WantRefusal(t, "no matrix", err, "is nil")
}

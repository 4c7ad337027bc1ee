package swc

import (
	"math"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/linear"
	"github.com/tqscluster/tqs-cluster/internal/file/linear/lineartest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
	"github.com/tqscluster/tqs-cluster/tqs"
)

func usualCable() Options { return Options{Ra: 100, Gm: 1e-4, Cm: 1} }

func readSWCText(t testing.TB, content string, o Options) (*linear.Model, error) {
	o.Stdin = strings.NewReader(content)
	return Read(t.Context(), "-", o)
}

// somaVoltage injects a current at point 1 for some backward Euler steps. An infinite dt gives the steady state.
func somaVoltage(t *testing.T, m *linear.Model, current, dt float64, steps int) float64 {
	k := m.Conductance.Triplets()
	for i, c := range m.Capacity {
		k.Add(i, i, c/dt)
	}
	factors := testkit.Must(testkit.Must(tqs.FromSparse(t.Context(), k, nil)).Factor(t.Context()))
	soma, _ := m.Index("1")
	x := make([]float64, len(m.Names))
	for range steps {
		for i, c := range m.Capacity {
			x[i] *= c / dt
		}
		x[soma] += current
		x = testkit.Must(factors.SolveVec(t.Context(), x))
	}
	return x[soma]
}

func TestBallAndStick(t *testing.T) {
	for _, content := range []string{
		"1 1 0 0 0 5 -1\n2 3 9 0 0 4 1\n3 3 9 0 0 4 2\n4 3 9 4 0 1 3\n",
		"id,type,x,y,z,r,parent\n1,1,0,0,0,5,0\n4,3,9,4,0,1,3\n3,3,9,0,0,4,2\n2.0,3,9,0,0,4,1 # trunk\n",
		"# Meta: {\"units\": \"500 nanometer\"}\n1 1 0 0 0 10 -1\n2 3 18 0 0 8 1\n3 3 18 0 0 8 2\n4 3 18 8 0 0 3\n",
	} {
		o := usualCable()
		o.MinRadius = 1
		m := testkit.Must(readSWCText(t, content, o))
		soma, tip, axial := (100+12.5)*math.Pi, 12.5*math.Pi, math.Pi
		lineartest.Want(t, m, []string{"1", "4"}, []float64{1e-5 * soma, 1e-5 * tip}, []float64{axial + 1e-6*soma, -axial, -axial, axial + 1e-6*tip})
		if node, ok := m.Index("3"); !ok || node != 0 {
			t.Errorf("point 3 is node %d, %v", node, ok)
		}
	}
}

func TestBadSWC(t *testing.T) {
	for content, want := range map[string]string{
		"# nothing\n":                        "no points",
		"1 1 0 0 0 5\n":                      "line 1…6 cells",
		"1.5 1 0 0 0 5 -1\n":                 "line 1, column 1…whole",
		"1 1 0 0 0 5 -1\n2 3 1 0 0 0 1\n":    "line 2, column 6…--min-radius",
		"1 1 0 0 0 5 -1\n1 3 1 0 0 1 1\n":    "line 2…already on line 1",
		"1 1 0 0 0 5 -1\n2 3 1 0 0 1 9\n":    "line 2, column 7…parent 9",
		"1 3 0 0 0 5 2\n2 3 1 0 0 1 1\n":     "own ancestor",
		"1 1 0 0 0 1e200 -1\n":               "range",
		"id x y z r type up\n1 0 0 0 1 1 -1": "unusual order",
	} {
		_, err := readSWCText(t, content, usualCable())
		filetest.WantRefusal(t, content, err, "standard input…"+want)
	}
	_, err := readSWCText(t, "", Options{Ra: 1, Cm: math.NaN()})
	filetest.WantRefusal(t, "", err, "--cm")
}

func TestRealNeuronMatchesNEURON(t *testing.T) {
	m := testkit.Must(Read(t.Context(), filetest.Real(t, "swc/neuromorpho_NMO_49821_pyramidal.swc"), usualCable()))
	resistance, voltage := somaVoltage(t, m, 1, math.Inf(1), 1), somaVoltage(t, m, 0.1, 0.025, 200)
	if t.Logf("%v MΩ, %v mV", resistance, voltage); math.Abs(resistance/66.49-1) > 1e-3 || math.Abs(voltage/3.252-1) > 1e-3 {
		t.Error("want 66.49 MΩ and 3.252 mV")
	}
}

func TestOtherRealNeurons(t *testing.T) {
	flywire, o := filetest.Real(t, "swc/flywire_720575940661139073.swc"), usualCable()
	_, err := Read(t.Context(), flywire, o)
	filetest.WantRefusal(t, flywire, err, "line 16…--min-radius")
	for path, minRadius := range map[string]float64{flywire: 0.02, filetest.Real(t, "swc/allen_485184849.swc"): 0} {
		o.MinRadius = minRadius
		m := testkit.Must(Read(t.Context(), path, o))
		if resistance := somaVoltage(t, m, 1, math.Inf(1), 1); resistance < 50 || resistance > 1e4 {
			t.Errorf("%s has %v MΩ, unlike any neuron; %q", path, resistance, m.Notes)
		}
	}
}

func FuzzSWC(f *testing.F) {
	f.Add("# units: 8 nm\n1 1 0 0 0 5 -1\n2 3 9 0 0 4 1\n3 3 9 1 0 4 2\n")
	f.Fuzz(func(t *testing.T, content string) {
		m, err := readSWCText(t, content, usualCable())
		lineartest.WantSoundOrRefused(t, m, err)
	})
}

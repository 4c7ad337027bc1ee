package swc

import (
	"fmt"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/file/filetest"
	"github.com/tqscluster/tqs-cluster/internal/file/linear/lineartest"
	"github.com/tqscluster/tqs-cluster/internal/testkit"
)

// cellIn writes one cell in a unit of so many micrometres.
func cellIn(unit float64) string {
	return fmt.Sprintf("1 1 0 0 0 %g -1\n2 3 %[1]g 0 0 %g 1\n3 3 %g 0 0 %[2]g 2\n", 5/unit, 1/unit, 100/unit)
}

func TestSWCUnitsAndSpacing(t *testing.T) {
	plain := testkit.Must(readSWCText(t, cellIn(1), usualCable()))
	for _, c := range []struct{ content, flag, note string }{
		{`# Meta: {"units": "8e-06 millimeter"}` + "\n" + cellIn(0.008), "", "0.008 µm"},
		{"# Units = Nanometres\n" + cellIn(1e-3), "", "0.001 µm"},
		{"# unit: m\n" + cellIn(1e6), "", "1e+06 µm"},
		{"# coordinates are in mm.\n" + cellIn(1e3), "", "1000 µm"},
		{cellIn(1e-4) + "# units: Å\n", "", "0.0001 µm"},
		{"# units: microns (once nm)\n# time units: ms\n" + cellIn(1), "", ""},
		{"# units: nm\n# units: μm\n" + cellIn(1), "", "two units"},
		{`# Meta: {"units": "1 dimensionless"}` + "\n" + cellIn(1), "", "--units"},
		{"# SCALE 1.0 1.0 1\n" + cellIn(1), "", ""},
		{"# SCALE 0.5 0.5 2\n" + cellIn(1), "", "not applied"},
		{"# units: voxels\n" + cellIn(0.008), "8nm", ""},
		{"1\t1\t0 0 0 5\t-1 # soma; round\n2\u00a03\v5 0\f0 1\t\t1\n 3 3 100 0 0 1 2#tip\n", "", ""},
	} {
		o := usualCable()
		o.Units = c.flag
		m, err := readSWCText(t, c.content, o)
		if err != nil {
			t.Errorf("%q: %v", c.content, err)
			continue
		}
		lineartest.Want(t, m, plain.Names, plain.Capacity, lineartest.Conductance(plain))
		filetest.WantNotes(t, c.content, m.Notes, c.note)
	}
	for unit, want := range map[float64]string{1e-3: "nanometres or voxels…--units", 0.032: "voxels", 1e3: "millimetres"} {
		filetest.WantNotes(t, cellIn(unit), testkit.Must(readSWCText(t, cellIn(unit), usualCable())).Notes, want)
	}
}

func TestSWCHeadersThatAreRefused(t *testing.T) {
	for header, want := range map[string]string{
		"#\n# units: furlongs":                `line 2…"furlongs"…--units`,
		"# coordinates in voxels":             `"voxels"…--units`,
		`# {"units": "[4 4 40] nanometer"}`:   "one metric length",
		"# units: 4 nm x 4 nm x 40 nm":        "one metric length",
		"# lengths are in inches":             `"inches"…--units`,
		"# units: 0 nm":                       "one metric length",
		"# id x y z radius type parent":       "line 1…unusual order",
		"id type x y z parent radius":         "unusual order",
		"id type x y z diameter parent extra": "column 6…halve",
	} {
		_, err := readSWCText(t, header+"\n"+cellIn(1), usualCable())
		filetest.WantRefusal(t, header, err, want)
	}
	o := usualCable()
	o.Units = "8 nm x 40"
	_, err := readSWCText(t, cellIn(1), o)
	filetest.WantRefusal(t, o.Units, err, "--units is")
}

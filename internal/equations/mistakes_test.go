package equations

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

func wantRefusal(t *testing.T, text string, on Setting, mentions ...string) {
	t.Helper()
	_, err := bound(text, on)
	for _, want := range mentions {
		if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives %v, want a refusal with %q", text, err, want)
		}
	}
}

func TestMistakesHaveTheirPlace(t *testing.T) {
	for _, c := range []struct {
		text         string
		line, column int
		says         string
	}{
		{"x' = (x + 1\ny' = 2", 1, 6, "never closed"},
		{"x' = exp((x)", 1, 9, "never closed"},
		{"x' = x)", 1, 7, "closes none"},
		{"x' = 2x", 1, 7, "write * to multiply"},
		{"x' = 2(x)", 1, 7, "write * to multiply"},
		{"x' = (x)(x)", 1, 9, "write * to multiply"},
		{"x' = 0x10", 1, 7, "no operator"},
		{"x' = x +", 1, 8, `nothing follows "+"`},
		{"x' =", 1, 4, `nothing follows "="`},
		{"x' = x + / 2", 1, 10, "out of place"},
		{"x' = *x", 1, 6, "out of place"},
		{"x' = ()", 1, 7, "out of place"},
		{"x' = x not x", 1, 8, "out of place"},
		{"x' = 0,5", 1, 7, "decimals with a point"},
		{"x' = y'", 1, 7, "only on the left"},
		{"x' = if(x = 1, 1, 0)", 1, 11, "== to compare"},
		{"x' = 1; y' = 2", 1, 7, "one statement a line"},
		{"x' = x % 2", 1, 8, "mod(a, b)"},
		{"x' = x[1]", 1, 7, "round brackets"},
		{"x' = x ? 1 : 2", 1, 8, "if(condition"},
		{"x' = x & x", 1, 8, "write and"},
		{"x' = np.exp(x)", 1, 8, "plain names"},
		{"θ′ = −θ²", 1, 8, "^ for a power"},
		{"x' = x\r\n\r\n  + 1", 3, 3, "end that with its operator"},
		{"2 = x", 1, 1, "a statement is"},
		{"x(1) = 2", 1, 1, "a statement is"},
		{"x'' = -x", 1, 1, "first order"},
		{"t' = 1", 1, 1, "t is the time"},
		{"x' = 1\nx = 2", 2, 1, "already given on line 1"},
		{"x' = 1\nx(0) = 2\nx(0) = 3", 3, 1, "already given on line 2"},
		{"prey' = 1\npray(0) = 2", 2, 1, "did you mean prey?"},
		{"x' = 1e999", 1, 6, "beyond the range"},
		{"x' = not x < 1", 1, 6, "how far this not reaches"},
		{"x' = not x - 1 < 1", 1, 6, "how far this not reaches"},
		{"x' = a\na = b\nb = a", 3, 5, "a needs b needs a"},
		{"x' = 1\ny' = 1\nx(0) = y\ny(0) = x", 4, 1, "x(0) needs y(0) needs x(0)"},
		{"beta = 1\nx' = x +\n  betta", 3, 3, "did you mean beta?"},
		{"x' = 1\nunused = k", 2, 10, "give it a line k = …"},
		{"x' = sin", 1, 6, "is a function"},
		{"x' = sqr(x)", 1, 6, "did you mean sqrt?"},
		{"x' = w(x)", 1, 6, "did you mean W?"},
		{"x' = x(1 - x)", 1, 6, "x*(…) to multiply"},
		{"x' = A(x)", 1, 6, "this network has no A"},
		{"x' = exp(x, 1)", 1, 6, "one argument, and has 2"},
		{"x' = L()", 1, 6, "one argument, and has 0"},
		{"x' = if(x, 1)", 1, 6, "three arguments"},
		{"x' = max(x)", 1, 6, "two or more"},
	} {
		wantRefusal(t, c.text, onGraph(), fmt.Sprintf("f.txt: line %d, column %d: ", c.line, c.column), c.says)
	}
}

func TestMistakesOfTheWhole(t *testing.T) {
	wantRefusal(t, "a = 1 # x' = 1", Setting{}, "no equation")
	wantRefusal(t, "x' = \xff", Setting{}, "UTF-8")
	wantRefusal(t, "x' = -x", Setting{Driven: true}, "does not use u")
	wantRefusal(t, "u' = -u", Setting{Driven: true}, "does not use u")
	wantRefusal(t, "x' = capacty", Setting{Offered: []string{"capacity"}}, "did you mean capacity?")
	wantRefusal(t, "x' = rate", Setting{Set: map[string]float64{"rtae": 1}}, "did you mean rate?")
	wantRefusal(t, "x' = 1", Setting{Set: map[string]float64{"x": 1}}, "is a variable", "--x0")
}

// numbered repeats a format, with i and i + 1 as its arguments.
func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func TestLimits(t *testing.T) {
	for _, c := range []struct {
		most int
		text func(size int) string
		says string
	}{
		{MostBytes, func(n int) string { return "x' = 1" + strings.Repeat(" ", n-6) }, "64 KiB"},
		{MostTokens, func(n int) string { return "x' = " + strings.Repeat("-", n-4) + "x" }, "more than 2000"},
		{MostVariables, func(n int) string { return numbered(n, "x%d' = %d\n") }, "more than 256 variables"},
		// The middle of a chain belongs to two comparisons, which must not double the work at each depth.
		{MostNesting, func(n int) string { return "x' = " + strings.Repeat("(0 < ", n) + "x" + strings.Repeat(" < 2)", n) }, "more than 64 deep"},
	} {
		if _, err := bound(c.text(c.most), Setting{}); err != nil {
			t.Error(err)
		}
		wantRefusal(t, c.text(c.most+1), Setting{}, c.says)
	}
	wantRefusal(t, "x' = a0\na3000 = x\n"+numbered(3000, "a%d=(a%d^63)^63\n"), Setting{}, "more than 50000 terms")
}

func FuzzEquations(f *testing.F) {
	for _, seed := range []string{
		HodgkinHuxley, "i' = b*s*W(i) - i/2\ns' = -b*s*W(i)\ns(0) = 1 - i\nb = .3e0", "dx/dt = −x²", "x' = (0 < mod(t, 2) <= 1)*u +\r\n if(not (x), 1, -x^-2**x);",
		"x' = max(x(0), y, 010) && !L(x) or c\ny' = atan2(y, x) # c\nc = area",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		on := onGraph()
		on.Columns, on.Driven = []string{"area", "capacity", "c", HoldColumn}, len(text)%2 == 0
		s, err := bound(text, on)
		if err != nil {
			if !errors.Is(err, fault.ErrInput) || strings.Contains(err.Error(), "%!") && !strings.Contains(text, "%") {
				t.Errorf("the error is %q", err)
			}
			return
		}
		for k := range s.Names {
			s.Implicit(k)
			if s.Uses(s.Starts[k], s.Variable(k)) || s.Uses(s.Starts[k], s.Time()) {
				t.Errorf("the start of %s is not constant", s.Names[k])
			}
		}
	})
}

package kernel

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

// Names lists the built-in kernels.
func Names() []string {
	return slices.Sorted(slices.Values(append(Reserved(), "cos", "periodic", "rq")))
}

// Reserved lists the names that a user's kernel may not take. Under any other, theirs wins over the model that it spells.
// Each of these has a vector pass.
func Reserved() []string {
	return []string{"cauchy", "coulomb", "exp", "gauss", "log", "matern32", "matern52"}
}

// IsReserved reports whether a name is one of Reserved.
func IsReserved(name string) bool { return slices.Contains(Reserved(), name) }

// unknownName says what to do about a name that a model cannot have.
func unknownName(name string, registered []string) string {
	if slices.Contains(registered, name) {
		return fmt.Sprintf("%s is a kernel of your own, which cannot be part of a model; give its name alone", name)
	}
	all, hint := append(Names(), registered...), ""
	if near := nearest(name, all); near != "" {
		hint = fmt.Sprintf(" (did you mean %s?)", near)
	}
	return fmt.Sprintf("there is no kernel named %q here%s; use one of %s, or workers that register it", name, hint, strings.Join(all, ", "))
}

// nearest returns the name that a word most likely stands for, or nothing.
func nearest(word string, names []string) (best string) {
	word = strings.ToLower(word)
	if other, isKnown := map[string]string{"rbf": "gauss", "se": "gauss", "matern12": "exp", "rationalquadratic": "rq", "expsinesquared": "periodic"}[word]; isKnown {
		return other
	}
	// A slip changes no more than a third of the letters, or swaps two.
	fewest := max(len(word)/3, 2) + 1
	for _, name := range names {
		count := fault.Slips(word, name)
		if strings.HasPrefix(word, name) || (len(word) > 2 && strings.HasPrefix(name, word)) {
			count = min(count, 1)
		}
		if count < min(fewest, len(word)) {
			best, fewest = name, count
		}
	}
	return best
}

package main

import "testing"

func TestTable1(t *testing.T) {
	for limit, experiments := range map[float64][]experiment{5e-15: randomMatrices(), 2e-15: inverses()} {
		for _, e := range experiments {
			t.Run(e.name, func(t *testing.T) {
				t.Parallel()
				o, err := e.run(t.Context())
				if err != nil {
					t.Fatal(err)
				}
				if !(o.mean < limit) || o.wrongRanks > 0 {
					t.Errorf("mean error %.2e, want under %g; %d wrong ranks", o.mean, limit, o.wrongRanks)
				}
			})
		}
	}
}

package evolve

// Tsitouras's pair of orders 5 and 4 (Computers & Mathematics with Applications 62, 2011). Its last stage is the next step's first.
const stages = 7

// laterTimes counts the different times of the stages after the first.
const laterTimes = stages - 2

// stageWeights has, for each stage after the first, the weights of the rates before it. The last row gives the step's result.
func stageWeights() [stages - 1][]float64 {
	return [...][]float64{
		{0.161},
		{-0.008480655492356989, 0.335480655492357},
		{2.8971530571054935, -6.359448489975075, 4.3622954328695815},
		{5.325864828439257, -11.748883564062828, 7.4955393428898365, -0.09249506636175525},
		{5.86145544294642, -12.92096931784711, 8.159367898576159, -0.071584973281401, -0.028269050394068383},
		{0.09646076681806523, 0.01, 0.4798896504144996, 1.379008574103742, -3.290069515436081, 2.324710524099774},
	}
}

// stageTimes are those of the stages after the first, as parts of the step. The last two stages share the last.
func stageTimes() [laterTimes]float64 { return [...]float64{0.161, 0.327, 0.9, 0.9800255409045097, 1} }

// errorWeights give the difference between the two orders.
func errorWeights() []float64 {
	return []float64{-0.00178001105222577714, -0.0008164344596567469, 0.007880878010261995, -0.1447110071732629, 0.5823571654525552, -0.45808210592918697, 1.0 / 66}
}

// denseWeights give the state at a part s of the step, to fourth order.
func denseWeights(s float64) [stages]float64 {
	return [...]float64{
		-1.0530884977290216 * s * (s - 1.3299890189751412) * (s*s - 1.4364028541716351*s + 0.7139816917074209),
		0.1017 * s * s * (s*s - 2.1966568338249754*s + 1.2949852507374631),
		2.490627285651252793 * s * s * (s*s - 2.38535645472061657*s + 1.57803468208092486),
		-16.54810288924490272 * (s - 1.21712927295533244) * (s - 0.61620406037800089) * s * s,
		47.37952196281928122 * (s - 1.203071208372362603) * (s - 0.658047292653547382) * s * s,
		-34.87065786149660974 * (s - 1.2) * (s - 2.0/3) * s * s,
		2.5 * (s - 1) * (s - 0.6) * s * s,
	}
}

package equations

import _ "embed" // for the text below

// HodgkinHuxley is the text that --equations hh stands for.
//
//go:embed hh.txt
var HodgkinHuxley string

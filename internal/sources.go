// Package internal holds nothing but the text of the code on which the processes of a cluster must agree.
// A protocol number has to be remembered when a rule changes; a digest of this text changes by itself.
package internal

import "embed"

// Sources has the rules, their kernels, the requests and the envelopes. A pattern cannot leave their tests out.
//
//go:embed core/*/*.go dense/*.go elementwise/*.go equations/*.go expr/*.go kernel/*.go job/*.go wire/*.go
var Sources embed.FS

package testkit

// LateProbe is the function of a goroutine that memberlist leaves to time out by itself after
// a shutdown, within a second or so. Checks for leaks pass it over.
const LateProbe = "github.com/hashicorp/memberlist.(*Memberlist).probeNode"

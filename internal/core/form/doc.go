// Package form stores a piece's spinners. It alone knows how their numbers lie in memory: rules see a [Spinner],
// a [Node] or [Links].
//
// Of the core it imports tree and sweep.
package form

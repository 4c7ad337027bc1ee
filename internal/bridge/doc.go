// Package bridge serves the Python package in python/tqs over a pair of pipes.
//
// A frame is the length of its header in four little-endian bytes, the header in JSON, and then the arrays that the header
// lists. An array is little-endian doubles, row after row: all the real parts, and then any imaginary ones. It may instead
// lie in a region of shared memory. Arguments refer to arrays by their place in the list, counting from 1.
//
// Each request has an id, and gets one reply. A call leaves at most one object, whose handle is the call's id. Two requests
// get no reply and never wait: "release" cancels the call of that id, or lets go of its object, and "answer" returns what a
// callback has computed. Calls run one at a time, since the matrices of package tqsio are not safe for concurrent use.
package bridge
